#!/usr/bin/env bash
# Measures what a dead, a paused and an idle node cost, on three nodes on loopback.
# Usage: faults.sh BUILD_FOLDER [FIRST_PORT]
set -euo pipefail

PATH="$(cd "$1" && pwd):$PATH"
work=$(mktemp -d)
declare -A pid=()

stop_nodes() {
  ((${#pid[@]} == 0)) || kill -KILL "${pid[@]}" 2>/dev/null || true
  pid=()
  # Their ports are free once nobody answers there.
  while [[ $(onetrip status --json) == *serving* ]]; do sleep 0.1; done
}
trap 'stop_nodes; rm -r "$work"' EXIT
cd "$work"
onetrip init --port "${2:-7401}" 2>/dev/null

start_nodes() {
  for name in a b c; do
    onetrip node "$name" --memory 2>"$name.log" &
    pid[$name]=$!
    disown
  done
  for name in a b c; do onetrip read ready --via "$name" 2>/dev/null || (($? == 1)); done
}

peak_mb() { awk '/VmHWM/ { print int($2 / 1024) }' "/proc/${pid[$1]}/status"; }
cpu_ns() { awk '{ sum += $1 } END { print sum }' "/proc/${pid[$1]}"/task/*/schedstat; }
field() { sed -E "s/.*\"$1\":([0-9.]+).*/\1/"; }

start_nodes
before=$(cpu_ns a)
sleep 10
echo "idle: $((($(cpu_ns a) - before) / 10000)) µs of CPU a second, $(peak_mb a) MB"
stop_nodes

# A client picks its node at random, so each node is the victim three times.
for signal in KILL STOP; do
  for victim in a b c a b c a b c; do
    start_nodes
    (sleep 0.5 && kill "-$signal" "${pid[$victim]}") &
    onetrip-bench load --clients 64 --duration 1500ms --timeout 1s --json 2>/dev/null |
      field longest_gap_ms >>"gaps.$signal"
    wait
    stop_nodes
  done
  echo "longest stall after SIG$signal: $(sort -n "gaps.$signal" | tail -n 1) ms"
done

for load in "64 1000 512" "65536 100 16" "4194304 2 4"; do
  read -r bytes keys clients <<<"$load"
  flags=(--via a --reads 0 --value-bytes "$bytes" --keys "$keys" --clients "$clients")
  start_nodes
  onetrip-bench load "${flags[@]}" --duration 2s >/dev/null
  before=$(peak_mb a)
  kill -STOP "${pid[c]}"
  onetrip-bench load "${flags[@]}" --duration 5s >/dev/null
  echo "growth with a paused peer, $bytes-byte values: $(($(peak_mb a) - before)) MB"
  stop_nodes
done
