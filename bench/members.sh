#!/usr/bin/env bash
# Changes the members under a checked load, on loopback: from three nodes to five, then a dead one
# is replaced, and then down to three of which none was a founder. The load has the first file.
# Usage: members.sh BUILD_FOLDER [NAMES] [FIRST_PORT]
set -euo pipefail

PATH="$(cd "$1" && pwd):$PATH"
names=${2:-1000} port=${3:-7401}
work=$(mktemp -d -p "${TMPDIR:-/var/tmp}")
declare -A pid=()
trap 'kill -KILL "${pid[@]}" 2>/dev/null || true; wait 2>/dev/null; rm -r "$work"' EXIT
cd "$work"

write_file() {
  echo "name = 'members'"
  for name in "$@"; do
    printf "[[node]]\nname = '%s'\naddress = '127.0.0.1:%d'\n" "$name" $((port + $(printf %d "'$name") - 97))
  done
} >onetrip.toml

start() {
  for name in "$@"; do
    onetrip node "$name" 2>"$name.log" &
    pid[$name]=$!
  done
}

# The pause lets the load run between two changes.
change() {
  sleep 1
  onetrip reconfigure --json "$@" 2>/dev/null
}

write_file a b c
start a b c
onetrip write ready yes --timeout 30s
until [[ $(onetrip status --json) != *'"format":1'* ]]; do sleep 0.1; done
onetrip-bench load --keys "$names" --fill --duration 1ms >/dev/null
cp onetrip.toml first.toml
onetrip-bench load --cluster first.toml --clients 16 --rate 5000 --reads 0.5 --cas 0.2 \
  --duration $((6 + names / 10000))s --history load.jsonl --json >load.json &
pid[load]=$!

write_file a b c d e
start d e
change
kill -KILL "${pid[c]}"
write_file a b d e f
start f
change --remove c
write_file d e f
change --remove a --remove b
kill -0 "${pid[load]}" || { echo "members.sh: the load ended before the changes" >&2 && exit 1; }
wait "${pid[load]}"
cat load.json
onetrip check load.jsonl
