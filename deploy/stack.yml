# Workers on a Docker Swarm. docs/cluster.md has the steps around these two:
#
#   docker secret create tecton-access keys/access.json
#   TECTON_COORDINATOR=https://bench-1:7070 docker stack deploy --compose-file deploy/stack.yml tecton
version: "3.8"

services:
  worker:
    image: ${TECTON_IMAGE:-tecton-worker}
    command: [--access, /run/secrets/tecton-access]
    environment:
      TECTON_COORDINATOR: ${TECTON_COORDINATOR:?set it to the coordinator's https URL}
    # A worker is named after its host.
    hostname: "{{.Node.Hostname}}-{{.Task.Slot}}"
    secrets: [tecton-access]
    # Something must reap the processes that a service leaves behind.
    init: true
    deploy:
      replicas: ${TECTON_WORKERS:-2}
      # A worker exits when its run is over, and the next one waits for the next run.
      restart_policy:
        condition: any
        delay: 10s
      # Services that share a starved processor time out, and that would show in the figures.
      resources:
        reservations:
          cpus: "${TECTON_CPUS:-2}"

secrets:
  tecton-access:
    external: true
