#!/usr/bin/env bash
# Measures how soon names that expire together are gone, and what a light load notices of that, on
# three nodes with disks on loopback. Exits 1 if they are not gone within WINDOW seconds.
# Usage: expiry.sh BUILD_FOLDER [NAMES] [LIFETIME] [WINDOW] [FIRST_PORT]
# The names must be written within LIFETIME seconds, with two to spare.
set -euo pipefail

names=${2:-100000} lifetime=${3:-15} window=${4:-15} port=${5:-7401}
if [[ ! -x ${1:-}/onetrip-bench || ! "$names $lifetime $window $port " =~ ^([1-9][0-9]{0,8}\ ){4}$ ]]; then
  echo "usage: expiry.sh BUILD_FOLDER [NAMES] [LIFETIME] [WINDOW] [FIRST_PORT], in whole numbers" >&2
  exit 2
fi
PATH="$(cd "$1" && pwd):$PATH"
work=$(mktemp -d -p "${TMPDIR:-/var/tmp}")
declare -A pid=()
light_load=(onetrip-bench load --spread --rate 1000 --reads 0.5 --keys 100 --json)

trap 'kill -KILL "${pid[@]}" 2>/dev/null || true; wait 2>/dev/null; rm -r "$work"' EXIT
cd "$work"
onetrip init --port "$port" 2>init.log || { cat init.log >&2 && exit 2; }

now_ms() { echo $((${EPOCHREALTIME//[!0-9]/} / 1000)); }
field() { sed -E "s/.*\"$1\":([0-9.]+).*/\1/" "$2"; }
summary() {
  echo "longest stall $(field longest_gap_ms "$1") ms, p99 $(field p99_us "$1") µs, $(field errors "$1") errors"
}

# To read the names would delete them, so only the nodes' counters are asked.
expired() {
  curl --disable --silent --show-error --noproxy '*' --max-time 10 \
    "http://127.0.0.1:[$((port + 200))-$((port + 202))]/metrics" |
    awk '$1 == "onetrip_expiries_total" { sum += $2 } END { printf "%d\n", sum }'
}

for name in a b c; do
  onetrip node "$name" 2>"$name.log" &
  pid[$name]=$!
done
"${light_load[@]}" --duration 3s --timeout 30s >calm.json
echo "a light load alone: $(summary calm.json)"

# The load starts its clock a moment later, so the time that is reported errs on the long side.
due=$(($(now_ms) + 1000 * lifetime))
onetrip-bench load --fill --fill-ttl "${lifetime}s" --keys "$names" --reads 1 --duration 200ms >/dev/null
if (($(now_ms) > due - 2000)); then
  echo "expiry.sh: writing the names left under two seconds; give a longer LIFETIME" >&2
  exit 3
fi
until (($(now_ms) >= due - 1000)); do sleep 0.05; done
"${light_load[@]}" --duration "$((window + 1))s" >busy.json &
pid[load]=$!

gone=0
while ((gone < names && $(now_ms) < due + 1000 * window)); do
  sleep 0.1
  gone=$(expired)
done
echo "$gone of $names names were deleted $(($(now_ms) - due)) ms after their time"
wait "${pid[load]}"
unset 'pid[load]'
echo "the light load meanwhile: $(summary busy.json)"
((gone == names))
