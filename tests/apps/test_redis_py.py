"""redis-py: Debian's under ./dev test, and a new one under ./dev apps."""

import subprocess
import sys

import redis

import failover
from cluster import BUILD, HERE, ClusterTest, wait_until

CLIENTS = [sys.executable, HERE / "sentinel_clients.py"]


class Failover(failover.FailoverTest):
    client = [*CLIENTS, "count"]


class Library(ClusterTest):
    def test_a_lock_is_extended_and_released_only_by_its_holder(self):
        self.start_cluster("--memory")
        here, there, _ = (redis.Redis("127.0.0.1", port)
                          for port in self.ports)
        mine = here.lock("job", timeout=1000)
        yours = there.lock("job", timeout=1000)
        self.assertTrue(mine.acquire())
        self.assertFalse(yours.acquire(blocking=False))
        mine.extend(5000)
        self.assertGreater(there.ttl("job"), 5000)
        mine.reacquire()
        self.assertLessEqual(there.ttl("job"), 1000)
        with self.assertRaises(redis.exceptions.LockNotOwnedError):
            yours.do_release(b"forged")
        mine.release()
        self.assertTrue(yours.acquire(blocking=False))

    def test_tls_works_with_the_manuals_settings(self):
        port = self.reserve_port()
        file = self.folder / "onetrip.toml"
        subprocess.run([BUILD / "onetrip", "init", "--tls", "--cluster", file],
                       check=True, capture_output=True)
        file.write_text(
            "name = 'one'\ntls = 'onetrip-tls'\n[[node]]\nname = 'a'\n"
            f"address = '127.0.0.1:{self.reserve_port()}'\n"
            f"redis = '127.0.0.1:{port}'\n")
        node = self.spawn("env", "ONETRIP_REDIS_PASSWORD=sesame",
                          BUILD / "onetrip", "node", "a", "--memory",
                          "--cluster", file, stderr=subprocess.PIPE)
        next(line for line in node.stderr if b"started" in line)
        store = redis.Redis(
            "127.0.0.1", port, password="sesame", ssl=True,
            ssl_ca_certs=self.folder / "onetrip-tls/ca.crt",
            ssl_check_hostname=False)
        self.assertEqual(store.incr("visits"), 1)


class SharedLock(ClusterTest):
    def test_ten_processes_share_a_lock_while_nodes_are_killed(self):
        self.start_cluster("--redis-timeout", "1s")
        logs = [self.folder / f"holder-{index}" for index in range(10)]
        for index, log in enumerate(logs):
            ports = self.ports[index % 3:] + self.ports[:index % 3]
            with log.open("w") as output:
                self.spawn(*CLIENTS, "lock", *ports, stdout=output)

        def spans():
            return [tuple(map(float, line.split())) for log in logs
                    for line in log.read_text().split("\n")[:-1]]

        def wait_for_progress():
            goal = len(spans()) + 20
            wait_until(lambda: len(spans()) >= goal)

        wait_until(lambda: all(log.stat().st_size > 0 for log in logs))
        for node in range(3):
            self.nodes[node].kill()
            self.nodes[node].wait()
            wait_for_progress()
            self.nodes[node] = self.start_node(node)
            self.wait_for_health(node)
            wait_for_progress()
        held = sorted(span for span in spans() if span[0] < span[1])
        self.assertGreater(len(held), 60)
        for (_, end), (start, _) in zip(held, held[1:]):
            self.assertLess(end, start)
