"""Debian's tools for Redis."""

import subprocess

import redis

from cluster import ClusterTest, fetch, wait_until


class Tools(ClusterTest):
    def setUp(self):
        super().setUp()
        self.start_cluster("--memory")
        self.store = redis.Redis("127.0.0.1", self.ports[0])
        for key, size in (("small", 3), ("large", 900), ("gone", 5000)):
            self.store.set(key, "v" * size, ex=9999)
        self.store.persist("small")
        self.store.unlink("gone")

    def test_redis_cli_finds_the_biggest_key(self):
        report = subprocess.run(
            ["redis-cli", "-p", str(self.ports[1]), "--bigkeys"],
            check=True, capture_output=True, text=True).stdout
        self.assertIn("Sampled 2 keys", report)
        self.assertRegex(report, "string found .*large.* has 900 bytes")

    def test_the_exporter_tells_the_truth(self):
        self.store.mget("small", "large", "gone")
        port = self.reserve_port()
        self.spawn("prometheus-redis-exporter",
                   f"-redis.addr=127.0.0.1:{self.ports[0]}",
                   f"-web.listen-address=127.0.0.1:{port}",
                   stderr=subprocess.DEVNULL)
        page = wait_until(lambda: fetch(port, "/metrics"))
        metrics = dict(line.rsplit(" ", 1) for line in page.splitlines())
        for name, number in (("up", 1), ('db_keys{db="db0"}', 2),
                             ('db_keys_expiring{db="db0"}', 1),
                             ("connected_clients", 2),
                             ("keyspace_hits_total", 2),
                             ("keyspace_misses_total", 1)):
            self.assertEqual(float(metrics["redis_" + name]), number, name)
        self.assertGreater(float(metrics["redis_memory_used_bytes"]), 1e6)
        self.assertGreater(float(metrics["redis_commands_processed_total"]), 6)
