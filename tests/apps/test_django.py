"""Django's own Redis cache, and the sessions that it keeps there."""

import django.conf
import redis
from django.contrib.sessions.backends.cache import SessionStore
from django.core.cache import caches

from cluster import ClusterTest, wait_until


class Django(ClusterTest):
    def test_the_cache_and_sessions(self):
        self.start_cluster("--memory", "--redis-allow-flush")
        django.conf.settings.configure(SECRET_KEY="test", CACHES={"default": {
            "BACKEND": "django.core.cache.backends.redis.RedisCache",
            "LOCATION": [f"redis://127.0.0.1:{port}" for port in self.ports]}})
        django.setup()
        cache = caches["default"]

        cache.set("page", {"a": [1]}, 9999)
        self.assertFalse(cache.add("page", "other"))
        self.assertEqual(cache.get_or_set("hits", 1), 1)
        self.assertEqual(cache.incr("hits", 4), 5)
        self.assertEqual(cache.get_many(["page", "hits", "none"]),
                         {"page": {"a": [1]}, "hits": 5})
        with self.assertRaisesRegex(redis.ResponseError, "several keys"):
            cache.set_many({"hits": 0, "page": 0})
        cache.set_many({"hits": cache.get("hits") + 1})
        self.assertTrue(cache.touch("page", 1))
        wait_until(lambda: "page" not in cache)
        self.assertEqual(cache.get("hits"), 6)

        session = SessionStore()
        session["user"] = "ada"
        session.create()
        old_key = session.session_key
        session.cycle_key()
        self.assertFalse(session.exists(old_key))
        self.assertEqual(SessionStore(session.session_key)["user"], "ada")
        session.set_expiry(1)
        session.save()
        wait_until(lambda: not session.exists(session.session_key))

        cache.clear()
        self.assertIsNone(cache.get("hits"))
