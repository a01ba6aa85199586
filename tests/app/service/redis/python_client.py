"""Python's redis, unmodified, against the port given as the argument."""

import sys
import unittest

import redis


class Client(unittest.TestCase):
    def setUp(self):
        self.client = redis.Redis("127.0.0.1", PORT, client_name="test")

    def test_any_bytes_up_to_the_limit(self):
        key, value = b"py\r\n\0\xff", bytes(range(256)) * 16384
        self.assertTrue(self.client.set(key, value))
        self.assertEqual(self.client.mget(key, "none", key),
                         [value, None, value])
        with self.assertRaisesRegex(redis.ResponseError, "4 MiB"):
            self.client.set(key, value + b"x")
        self.client.connection_pool.disconnect()
        self.assertEqual(self.client.strlen(key), len(value))
        self.assertEqual(self.client.delete(key, "none"), 1)

    def test_a_pipeline_and_a_scan(self):
        keys = [b"py/%d" % number for number in range(50)]
        pipeline = self.client.pipeline(transaction=False)
        for key in keys:
            pipeline.set(key, key)
        for key in keys * 50:
            pipeline.get(key)
        self.assertEqual(pipeline.execute(), [True] * 50 + keys * 50)
        self.assertEqual(list(self.client.scan_iter("py/*", 7)), sorted(keys))

    def test_a_counter_and_a_claim(self):
        self.assertEqual(self.client.incr("py-count", 2), 2)
        self.assertEqual(self.client.incrbyfloat("py-count", 0.5), 2.5)
        self.assertTrue(self.client.set("py-claim", "a", nx=True, ex=9999))
        self.assertIsNone(self.client.set("py-claim", "b", nx=True))
        self.assertGreater(self.client.ttl("py-claim"), 0)
        self.assertEqual(
            self.client.execute_command("DELIFEQ", "py-claim", "a"), 1)

    def test_a_transaction_has_one_key(self):
        with self.assertRaisesRegex(redis.ResponseError, "several keys"):
            self.client.pipeline().set("lock", 1).set("other", 1).execute()
        self.assertEqual(self.client.exists("lock", "other"), 0)

        def double(pipeline):
            found = int(pipeline.get("lock") or 0)
            if found == 0:
                self.client.set("lock", 21)
            pipeline.multi()
            pipeline.set("lock", 2 * found).get("lock")

        self.assertEqual(self.client.transaction(double, "lock"),
                         [True, b"42"])

    def test_what_the_server_says_of_itself(self):
        self.assertEqual(self.client.info()["linked_peers"], 2)
        self.assertEqual(self.client.client_getname(), "test")
        self.assertEqual(self.client.config_get("data*"), {"databases": "1"})
        self.assertEqual(self.client.command()["mget"]["last_key_pos"], -1)
        self.assertEqual(self.client.command()["incr"]["flags"], ["write"])
        self.assertEqual(self.client.command()["ttl"]["flags"], ["readonly"])


if __name__ == "__main__":
    PORT = int(sys.argv.pop())
    unittest.main()
