#!/usr/bin/env bash
# A node on a machine that is still booting, in network and mount namespaces of its own.
# Usage: boot.sh BUILD_FOLDER
if [[ -z ${ONETRIP_IN_NAMESPACES:-} ]]; then
  isolate=(unshare --map-root-user --net --mount)
  "${isolate[@]}" true || { echo "skipped: this user can make no namespaces" && exit 77; }
  ONETRIP_IN_NAMESPACES=yes exec "${isolate[@]}" "$0" "$@"
fi
# shellcheck source-path=SCRIPTDIR
source "$(dirname "${BASH_SOURCE[0]}")/../../packaging/common.sh"
PATH=$build:$PATH:/usr/sbin:/sbin
needs ip curl

ip link set lo up
touch hosts
echo 'hosts: files' >nsswitch.conf
mount --bind hosts /etc/hosts
mount --bind nsswitch.conf /etc/nsswitch.conf
quietly onetrip init --hosts db1 --tls

until_true() {
  local limit=$((SECONDS + 120))
  until "$@" >output 2>&1; do
    ((SECONDS < limit)) || fail "waited in vain for $*: $(<output) $(<log)"
    sleep 0.02
  done
}

logged() { until_true grep -F -- "$1" log; }
fetch() { curl --disable --silent --noproxy '*' --cacert onetrip-tls/ca.crt "$@"; }

start() {
  : >log
  onetrip node a --memory "$@" 2>>log &
  node=$!
}

stop() {
  kill "$node"
  wait "$node" || fail "a stop ends with $?"
}

start
logged 'waits: cannot listen on db1:7601: the name does not resolve'
stop

start --http-listen 0.0.0.0:7601 --redis-listen 0.0.0.0:7501
logged 'waits: cannot listen on db1:7401: the name does not resolve'
expect /live "$(fetch https://127.0.0.1:7601/live)" alive
printf '10.0.0.1 db1\n10.0.0.2 db1\n' >hosts
logged 'waits: cannot listen on db1:7401: this machine does not have the address 10.0.0.'
[[ $(fetch https://127.0.0.1:7601/health) == 'not serving: waits: '* ]] || fail "/health gives no cause"
ip address add 10.0.0.1/32 dev lo
logged "the node's port listens on 10.0.0.1:7401, 10.0.0.2:7401 (not assigned yet)"
ip address add 10.0.0.2/32 dev lo
echo '10.0.0.2 db1' >hosts
quietly onetrip write x 1 --timeout 2m
expect "/health by the host's name" "$(fetch https://db1:7601/health)" serving
if grep 'cannot be reached' log; then fail "a needless warning"; fi
stop

echo '127.0.1.1 db1' >hosts
start
logged "the node's port listens on 127.0.1.1:7401"
logged "the node's port cannot be reached from other hosts: db1 is a loopback address here"
logged "the redis port cannot be reached from other hosts"
stop

# Without TLS it keeps to the name's loopback addresses.
loopbacks=(127.0.0.1)
[[ -z $(ip -6 address show dev lo) ]] || loopbacks+=(::1)
printf '%s db1\n' "${loopbacks[@]}" 10.0.0.1 >hosts
sed -i /^tls/d onetrip.toml
start
logged 'cannot be reached from other hosts: beyond loopback it needs TLS'
logged started
for address in "${loopbacks[@]}" 10.0.0.1; do
  for port in 7401 7501 7601; do
    is_open=$( (: <>"/dev/tcp/$address/$port") 2>/dev/null && echo yes || echo no)
    expect "whether $address $port is open" "$is_open" "$([[ $address == 10.* ]] && echo no || echo yes)"
  done
done
stop
