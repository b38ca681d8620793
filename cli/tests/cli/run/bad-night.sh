#!/bin/bash
# Runs `tecton run … --out=out` under scripts/with-slurm. Once every node holds a shard, it cuts the
# first off and slows the second, until the coordinator has given the first up.
set -euo pipefail

# Waits for up to two minutes until a command succeeds.
await() {
    for _ in $(seq 1200); do
        "$@" && return
        sleep 0.1
    done
    echo "gave up waiting for: $*"
    return 1
}

are_all_busy() { [ "$(grep --no-messages --files-with-matches running out/workers/* | wc -l)" -ge 3 ]; }

# So narrow a link keeps the first node at its downloads, so that it holds a shard when it is cut off.
tc qdisc add dev node1 root tbf rate 500kbit burst 16kb latency 200ms
"$@" >run.log 2>&1 &
run=$!
trap 'kill "$run" 2>/dev/null || true; cat run.log' EXIT

await are_all_busy
ip link set node1 down
tc qdisc add dev node2 root tbf rate 2mbit burst 16kb latency 200ms
await grep --quiet "was silent" run.log
tc qdisc delete dev node1 root
tc qdisc delete dev node2 root
ip link set node1 up
echo "every node is back"
wait "$run"
