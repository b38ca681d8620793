# A worker: the tecton binary on a Java runtime. Services and suites come from the coordinator.
#
#   cargo build --release
#   docker build --file deploy/worker.Dockerfile --tag tecton-worker target/release
#
# The base needs a C library as new as the one that tecton was built against. On a machine that
# cannot pull, run scripts/jre-image and add --build-arg BASE=tecton-jre:17.
ARG BASE=eclipse-temurin:21-jre
FROM $BASE
COPY tecton /bin/tecton
USER 65534:65534
ENV HOME=/tmp TECTON_CACHE=/tmp/cache
ENTRYPOINT ["/bin/tecton", "worker"]
