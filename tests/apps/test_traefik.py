"""Traefik's Redis provider, which reloads on keyspace notifications."""

import subprocess
import sys
import time

import redis

from cluster import ClusterTest, fetch, wait_until


class Traefik(ClusterTest):
    def test_a_route_comes_and_goes_through_another_node(self):
        self.start_cluster()
        store = redis.Redis("127.0.0.1", self.ports[1])
        store.set("traefik/http/services/node/loadbalancer/servers/0/url",
                  f"http://127.0.0.1:{self.http_ports[2]}")
        store.set("traefik/http/routers/only/service", "node")
        rule = "traefik/http/routers/only/rule"
        store.set(rule, "Path(`/metrics`)")
        port = self.reserve_port()
        self.spawn("traefik", f"--entrypoints.web.address=127.0.0.1:{port}",
                   f"--providers.redis.endpoints=127.0.0.1:{self.ports[0]}",
                   "--providers.providersThrottleDuration=10ms",
                   "--global.checkNewVersion=false",
                   "--global.sendAnonymousUsage=false",
                   stdout=subprocess.DEVNULL, cwd=self.folder)
        wait_until(lambda: fetch(port, "/metrics"))
        self.assertIsNone(fetch(port, "/health"))

        start = time.monotonic()
        store.set(rule, "Path(`/health`)")
        page = wait_until(lambda: fetch(port, "/health"))
        delay = time.monotonic() - start
        print(f"reloaded in {delay * 1000:.0f} ms ", end="", file=sys.stderr)
        self.assertEqual(page, "serving\n")
        store.delete(rule)
        wait_until(lambda: not fetch(port, "/health"))
