#!/usr/bin/env bash
# Measures GETs through the Redis port beside reads of the C++ client, on three nodes on loopback.
# Usage: redis.sh BUILD_FOLDER [FIRST_PORT]
set -euo pipefail

PATH="$(cd "$1" && pwd):$PATH"
first_port=${2:-7401}
keys=1000
work=$(mktemp -d)
cd "$work"
onetrip init --port "$first_port" 2>/dev/null
onetrip up 2>up.log &
up=$!
trap 'kill "$up"; wait; rm -r "$work"' EXIT
onetrip write ready yes --via a --timeout 30s

# Arguments: flags for redis-benchmark.
redis_rate() {
  redis-benchmark -p $((first_port + 100)) -r "$keys" -d 64 --csv "$@" |
    awk -F '"' 'END { print int($4) }'
}

# Arguments: operations in flight. It only reads, since even a few writes would hold it up at the
# disk. Its names are therefore absent, which spares it the values that the GETs carry.
library_rate() {
  onetrip-bench load --via a --reads 1 --keys "$keys" --clients "$1" --duration 2s --json |
    sed -E 's/.*"ops_per_second":([0-9]+).*/\1/'
}

# The median of three runs, and their range.
spread() { sort -n "$1" | xargs | awk '{ print $2 " (" $1 " to " $3 ")" }'; }

redis_rate -t set -n $((20 * keys)) >/dev/null
for load in "1 1 10000" "64 1 100000" "1 64 300000" "8 64 600000"; do
  read -r connections depth requests <<<"$load"
  rm -f redis library
  for _ in 1 2 3; do
    redis_rate -t get -c "$connections" -P "$depth" -n "$requests" >>redis
    library_rate $((connections * depth)) >>library
  done
  echo "$connections connections, $depth deep: $(spread redis) GETs a second;" \
    "the C++ client: $(spread library)"
done
