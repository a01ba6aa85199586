"""What the tests of each library's failover share."""

import signal
import subprocess
import sys

from cluster import ClusterTest, wait_until


class FailoverTest(ClusterTest):
    """A subclass names the `client`, which counts through the first node."""

    client = None
    may_resend = False

    def go_on_after(self, fault):
        self.start_cluster("--redis-timeout", "1s")
        log = self.folder / "counts"
        with log.open("w") as output:
            process = self.spawn(*self.client, *self.ports, stdout=output,
                                 stdin=subprocess.DEVNULL)

        def lines():
            return log.read_text().split("\n")[:-1]

        def answers():
            return [line.split() for line in lines() if line != "failed"]

        wait_until(lambda: len(answers()) >= 20)
        fault()
        before = len(answers())
        wait_until(lambda: len(answers()) >= before + 20)
        process.kill()
        process.wait()

        counts = [int(count) for count, _ in answers()]
        self.assertEqual(counts, sorted(set(counts)))
        if not self.may_resend:
            self.assertLessEqual(counts[-1], len(lines()))
        times = [float(time) for _, time in answers()]
        gap = max(late - early for early, late in zip(times, times[1:]))
        print(f"gap {gap * 1000:.0f} ms ", end="", file=sys.stderr)

    def test_a_node_is_killed(self):
        self.go_on_after(lambda: self.nodes[0].kill())

    def test_a_node_stops_serving(self):
        self.go_on_after((self.folder / "hang-0").touch)

    def test_a_node_falls_silent(self):
        self.go_on_after(lambda: self.nodes[0].send_signal(signal.SIGSTOP))
