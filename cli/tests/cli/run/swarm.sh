#!/bin/bash
# Runs demo.toml on the worker image and the Swarm stack, by the steps of docs/cluster.md.
# Usage, beside an engine of its own: swarm.sh TECTON DEPLOY_FOLDER
set -euo pipefail
tecton=$1
deploy=$2

ip address add 192.0.2.1/32 dev lo
mkdir context
cp "$tecton" context/tecton
base=$(docker images --format '{{.Repository}}:{{.Tag}}' tecton-jre)
docker build --file "$deploy/worker.Dockerfile" --build-arg "BASE=$base" --tag tecton-worker context
docker swarm init --advertise-addr 192.0.2.1 >/dev/null

"$tecton" tls keys
docker secret create tecton-access keys/access.json
TECTON_COORDINATOR=https://192.0.2.1:7070 TECTON_CPUS=0.25 \
    docker stack deploy --resolve-image never --compose-file "$deploy/stack.yml" tecton
if ! timeout 240 "$tecton" run demo.toml --out out --workers 0 --listen 192.0.2.1:7070 --tls keys; then
    docker service ps --no-trunc tecton_worker
    timeout 10 docker service logs tecton_worker
    exit 1
fi
docker stack rm tecton
