"""redis-py by way of Sentinel, until it is killed: ROLE PORT..."""

import sys
import time

import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

LIFETIME = 1


def count(store):
    print(store.incr("count"), time.monotonic(), flush=True)


def hold_lock(store):
    """Prints from when until when it was entitled to the lock."""
    lock = store.lock("lock", timeout=LIFETIME)
    asked = time.monotonic()
    if not lock.acquire(blocking=False):
        return time.sleep(0.01)
    taken = time.monotonic()
    try:
        store.incr("work")
    finally:
        print(taken, min(time.monotonic(), asked + LIFETIME), flush=True)
    lock.release()


def main(role, *ports):
    sentinels = redis.Sentinel(
        [("127.0.0.1", int(port)) for port in ports],
        sentinel_kwargs={"socket_timeout": 1, "retry": Retry(NoBackoff(), 0)},
        socket_timeout=2, retry=Retry(NoBackoff(), 0))
    store = sentinels.master_for("apps")
    while True:
        try:
            {"count": count, "lock": hold_lock}[role](store)
        except redis.RedisError:
            if role == "count":
                print("failed", flush=True)
            time.sleep(0.01)


if __name__ == "__main__":
    main(*sys.argv[1:])
