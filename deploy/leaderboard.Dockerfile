# tecton as a tool of Web Fuzzing Evaluations (https://github.com/WebFuzzing/Evaluations).
#
#   cargo build --release && cp deploy/leaderboard.sh target/release
#   docker build --file deploy/leaderboard.Dockerfile --tag tecton-leaderboard target/release
#
# The base needs a shell, and a C library as new as the one that tecton was built against.
ARG BASE=debian:stable-slim
FROM $BASE
COPY tecton leaderboard.sh /bin/
ENTRYPOINT ["/bin/sh", "/bin/leaderboard.sh"]
