"""The libraries of package.json."""

import subprocess

import failover
from cluster import HERE, ClusterTest


class Libraries(ClusterTest):
    def test_locks_limiters_sessions_and_caches(self):
        self.start_cluster("--memory")
        process = self.spawn("node", HERE / "libraries.js", *self.ports,
                             stdout=subprocess.PIPE, text=True)
        report = process.communicate(timeout=120)[0]
        self.assertEqual(process.returncode, 0, report)
        self.assertRegex(report, r"pass 5\n")


class IoredisFailover(failover.FailoverTest):
    client = ["node", HERE / "sentinel_clients.js", "ioredis"]


class NodeRedisFailover(failover.FailoverTest):
    client = ["node", HERE / "sentinel_clients.js", "node-redis"]
    may_resend = True
    # It stays with such a node, also with socketTimeout and pingInterval.
    test_a_node_falls_silent = None
