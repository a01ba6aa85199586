#!/usr/bin/env bash
# Measures a node's restart, rebuild, memory and disk, on three nodes on loopback.
# Usage: store.sh BUILD_FOLDER [REGISTERS] [FIRST_PORT]
set -euo pipefail

PATH="$(cd "$1" && pwd):$PATH"
registers=${2:-1000000}
work=$(mktemp -d)
declare -A pid=()

trap 'kill -KILL "${pid[@]}" 2>/dev/null || true; wait 2>/dev/null; rm -r "$work"' EXIT
cd "$work"
onetrip init --port "${3:-7401}" 2>/dev/null

start() {
  onetrip node "$1" 2>>"$1.log" &
  pid[$1]=$!
}

stop() {
  kill -KILL "${pid[$1]}"
  wait "${pid[$1]}" 2>/dev/null || true
}

# The log tells the moment; a client would add its own pauses between dials.
seconds_until_serving() {
  local since=$EPOCHREALTIME
  : >"$1.log"
  start "$1"
  until grep -q ' serving$' "$1.log"; do
    kill -0 "${pid[$1]}" && ((${EPOCHREALTIME%.*} < ${since%.*} + 600)) || exit 3
    sleep 0.02
  done
  seconds=$(awk "BEGIN { printf \"%.2f\", $EPOCHREALTIME - $since }")
}

peak_mb() { awk '/VmHWM/ { print int($2 * 1024 / 1e6) }' "/proc/${pid[$1]}/status"; }

for name in a b c; do start "$name"; done
awk -v count="$registers" 'BEGIN {
  for (i = 0; i < count; i++) printf "{\"name\":\"register/%d\",\"value\":\"%0100d\"}\n", i, i
}' | onetrip import - --timeout 1m
echo "filled: $(peak_mb a) MB of memory, $(du -s --block-size=1MB onetrip-data/a | cut -f1) MB of disk"

stop a
seconds_until_serving a
echo "restart: $seconds s, $(peak_mb a) MB"

stop a
rm -r onetrip-data/a
onetrip-bench load --via b --clients 16 --duration "$((registers / 50000 + 2))s" --json >load.json &
pid[load]=$!
seconds_until_serving a
echo "rebuild: $seconds s, $(peak_mb a) MB; its sources $(peak_mb b) and $(peak_mb c) MB"
wait "${pid[load]}"
unset 'pid[load]'
echo "the load beside it: $(<load.json)"

stop b
echo "registers at the rebuilt node: $(onetrip list register/ --via a | wc -l)"
