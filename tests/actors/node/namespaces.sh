#!/usr/bin/env bash
# Puts each node in a network namespace of its own, and breaks the network between them with
# nftables while a load runs. Needs root. Usage: namespaces.sh BUILD_FOLDER
set -euo pipefail

PATH="$(cd "$1" && pwd):$PATH"
prefix="onetrip-$$"
work=$(mktemp -d)
names=(a b c d e)
namespaces=()
pids=()

stop_nodes() {
  ((${#pids[@]} == 0)) || kill -KILL "${pids[@]}" 2>/dev/null || true
  wait 2>/dev/null
  pids=()
}

clean_up() {
  stop_nodes
  for each in "${namespaces[@]}"; do ip netns delete "$each"; done
  rm -r "$work"
}
trap clean_up EXIT
cd "$work"

inside() { ip netns exec "$prefix-$1" "${@:2}"; }

add_namespace() {
  ip netns add "$prefix-$1"
  namespaces+=("$prefix-$1")
  inside "$1" ip link set lo up # for the redis and http ports
}

# The clients and the bridge live in "hub". Node i is 10.77.0.(i+1).
build_network() {
  add_namespace hub
  inside hub ip link add bridge type bridge
  inside hub ip address add 10.77.0.100/24 dev bridge
  inside hub ip link set bridge up
  for index in "${!names[@]}"; do
    local name=${names[index]}
    add_namespace "$name"
    inside hub ip link add "to-$name" type veth peer name wire netns "$prefix-$name"
    inside hub ip link set "to-$name" master bridge up
    inside "$name" ip address add "10.77.0.$((index + 1))/24" dev wire
    inside "$name" ip link set wire up
  done
}

wait_until() {
  local limit=$((SECONDS + 60))
  until "$@"; do
    ((SECONDS < limit)) || { echo "waited in vain for: $*" >&2; tail ./*.log >&2; exit 1; }
    sleep 0.1
  done
}

serves() { inside hub onetrip status --via "$1" >/dev/null; }
is_lost() { ! serves "$1"; }
is_whole() { inside hub onetrip status --json | grep -vq '"remark":"[^"]'; }

start_nodes() {
  rm -rf onetrip.toml onetrip-tls
  onetrip init --tls --nodes "$1" --port 7401 2>/dev/null
  sed -i -E 's/127\.0\.0\.1:740([0-9])/10.77.0.\1:7401/' onetrip.toml
  for name in "${names[@]:0:$1}"; do
    ip netns exec "$prefix-$name" onetrip node "$name" --memory 2>"$name.log" &
    pids+=($!)
  done
  wait_until is_whole
}

# Drops node b's packets from (input) or to (output) its peers. Clients still reach it.
drop() {
  inside b nft add table ip faults
  for hook in "$@"; do
    local side=saddr
    [[ $hook == input ]] || side=daddr
    inside b nft add chain ip faults "$hook" "{ type filter hook $hook priority 0; }"
    inside b nft add rule ip faults "$hook" ip "$side" 10.77.0.1-10.77.0.5 drop
  done
}

heal() { inside b nft delete table ip faults; }
signal_b() { kill "-$1" "${pids[1]}"; }
has_pending_load() { inside hub onetrip status --via b --json | grep -q '"pending_operations":[1-9]'; }

# Arguments: the command that breaks node b, and the one that mends it. One load fails over,
# and the other stays with b.
under_load() {
  inside hub onetrip-bench load --keys 6 --reads 0.6 --duration 6s --timeout 500ms \
    --history spread.jsonl >/dev/null 2>&1 &
  local spread=$!
  inside hub onetrip-bench load --via b --keys 3 --reads 0.6 --duration 6s --timeout 500ms \
    --history pinned.jsonl >/dev/null 2>&1 &
  local pinned=$!
  wait_until has_pending_load
  inside hub onetrip write probe before
  $1
  wait_until is_lost b
  inside hub onetrip write probe during
  if inside hub onetrip read probe --via b --timeout 300ms 2>/dev/null; then
    echo "node b answered without a majority" >&2
    exit 1
  fi
  if [[ -n ${2:-} ]]; then
    $2
    wait_until is_whole
    [[ $(inside hub onetrip read probe --via b) == during ]]
  fi
  wait "$spread"
  wait "$pinned"
  echo "$1:"
  onetrip check spread.jsonl
  onetrip check pinned.jsonl
}

build_network
for size in 3 5; do
  echo "== $size nodes"
  start_nodes "$size"
  under_load "drop input output" heal
  under_load "drop input" heal
  under_load "drop output" heal
  under_load "signal_b STOP" "signal_b CONT"
  under_load "signal_b KILL"
  stop_nodes
done
