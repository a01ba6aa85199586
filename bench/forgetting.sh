#!/usr/bin/env bash
# Measures forgetting on three nodes with disks on loopback.
# Usage: forgetting.sh BUILD_FOLDER flat|cost|list [COUNT] [FIRST_PORT]
#   flat  a node's memory and disk while COUNT names (10,000,000) come and go
#   cost  a load beside COUNT names a second (5,000) that come and go, and beside as many overwrites
#   list  the first name behind COUNT tombstones (50,000), which stay since a node is away
set -euo pipefail

declare -A usual=([flat]=10000000 [cost]=5000 [list]=50000) pid=()
part=${2:-none} port=${4:-7401}
count=${3:-${usual[$part]:-}}
if [[ ! -x ${1:-}/onetrip-bench || -z ${usual[$part]:-} || ! "$count $port " =~ ^([1-9][0-9]{0,8}\ ){2}$ ]]; then
  echo "usage: forgetting.sh BUILD_FOLDER flat|cost|list [COUNT] [FIRST_PORT]" >&2
  exit 2
fi
PATH="$(cd "$1" && pwd):$PATH"
work=$(mktemp -d -p "${TMPDIR:-/var/tmp}")

trap 'kill -KILL "${pid[@]}" 2>/dev/null || true; wait 2>/dev/null; rm -r "$work"' EXIT
cd "$work"
onetrip init --port "$port" 2>init.log || { cat init.log >&2 && exit 2; }

now_ms() { echo $((${EPOCHREALTIME//[!0-9]/} / 1000)); }
field() { sed -E "s/.*\"$1\":([0-9.]+).*/\1/" "$2"; }

metric() {
  curl --disable --silent --show-error --noproxy '*' --max-time 10 \
    "http://127.0.0.1:$((port + 200))/metrics" | awk -v name="onetrip_$1" '$1 == name { printf "%d\n", $2 }'
}

start() {
  onetrip node "$1" 2>>"$1.log" &
  pid[$1]=$!
}

stop() {
  kill "${pid[$1]}"
  wait "${pid[$1]}" || true
  unset "pid[$1]"
}

await_churn() {
  wait "${pid[churn]}"
  unset 'pid[churn]'
}

drain() {
  local began=$SECONDS
  while (($(metric records_to_forget) > 0)); do
    ((SECONDS - began < 120)) || { echo "forgetting.sh: the garbage stays" >&2 && exit 1; }
    sleep 0.1
  done
}

sample() {
  printf '%7d %10d %10d %10d %9d\n' "$SECONDS" "$(metric forgotten_records_total)" \
    "$(metric records_to_forget)" "$(awk '$1 == "VmRSS:" { printf "%d", $2 * 1024 / 1e6 }' "/proc/${pid[a]}/status")" \
    "$(($(du -sb onetrip-data/a | cut -f1) / 1000000))"
}

measure_flat() {
  echo "seconds  forgotten  to forget  memory MB   disk MB"
  onetrip-bench churn --names "$count" --expire-every 10 --timeout 30s &
  pid[churn]=$!
  while kill -0 "${pid[churn]}" 2>/dev/null; do
    ((SECONDS % 10 != 0)) || sample
    sleep 1
  done
  await_churn
  local ended
  ended=$(now_ms)
  drain
  echo "all was forgotten $(($(now_ms) - ended)) ms later"
  sleep 2
  sample
}

# The warm-up lasts until names are forgotten as fast as they come.
measure_cost() {
  for beside in overwrites deletions overwrites deletions overwrites deletions; do
    local flags=(--names $((15 * count)) --rate "$count" --clients 100 --json)
    [[ $beside == deletions ]] || flags+=(--overwrite)
    onetrip-bench churn "${flags[@]}" >churn.json &
    pid[churn]=$!
    onetrip-bench load --spread --clients 64 --warm-up 9s --duration 5s --json >load.json 2>/dev/null
    await_churn
    echo "beside $beside of $(field names_per_second churn.json) names a second:" \
      "$(field ops_per_second load.json) operations a second, p99 $(field p99_us load.json) µs," \
      "longest stall $(field longest_gap_ms load.json) ms"
    drain
  done
}

time_of() {
  local began
  began=$(now_ms)
  "$@" >/dev/null
  echo "  $(($(now_ms) - began)) ms: $*"
}

scan_all() {
  local cursor=0
  until cursor=$(redis-cli -h 127.0.0.1 -p $((port + 100)) scan "$cursor" count 10 | sed -n 1p) && ((cursor == 0)); do :; done
}

watch_first() {
  exec 3< <(exec onetrip watch --prefix '' --via a)
  read -r -t 60 -u 3
  kill $!
}

time_lists() {
  onetrip read z --via a --timeout 30s >/dev/null
  echo "$1, behind $(metric records_to_forget) tombstones:"
  time_of onetrip list --limit 1 --via a
  time_of onetrip export --via a
  time_of watch_first
  ! command -v redis-cli >/dev/null || time_of scan_all
}

measure_list() {
  stop c
  time_lists "at first"
  onetrip-bench churn --names "$count" --via a >/dev/null
  time_lists "with a node away"
  stop a && stop b
  start a && start b
  time_lists "after a restart"
}

start a && start b && start c
onetrip write z last --timeout 30s
until [[ $(onetrip status --json) != *'"format":1'* ]]; do sleep 0.1; done
SECONDS=0
"measure_$part"
