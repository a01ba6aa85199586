// Libraries on top of ioredis and node-redis, against three nodes: PORT PORT PORT
"use strict";

const assert = require("node:assert/strict");
const { test } = require("node:test");
const { setTimeout: pause } = require("node:timers/promises");

const { default: KeyvRedis } = require("@keyv/redis");
const { RedisStore } = require("connect-redis");
const Redis = require("ioredis");
const { Keyv } = require("keyv");
const { RateLimiterRedis, RateLimiterRes } = require("rate-limiter-flexible");
const { createClient } = require("redis");
const { default: Redlock, ExecutionError } = require("redlock");

const urls = process.argv.slice(2).map((port) => `redis://127.0.0.1:${port}`);

function ioredisAt(context, url) {
  const client = new Redis(url);
  context.after(() => client.disconnect());
  return client;
}

async function nodeRedisAt(context, url) {
  const client = await createClient({ url }).connect();
  context.after(() => client.destroy());
  return client;
}

async function waitUntil(condition) {
  while (!(await condition())) await pause(5);
}

test("redlock has one holder, who extends and releases", async (context) => {
  const [here, there] = urls.map((url) => ioredisAt(context, url));
  const [mine, yours] = [here, there].map((client) => new Redlock([client], { retryCount: 0 }));
  const lock = await mine.acquire(["job"], 1e6);
  await assert.rejects(yours.acquire(["job"], 1e6), ExecutionError);
  const extended = await lock.extend(5e6);
  assert.ok((await there.pttl("job")) > 1e6);
  await extended.release();
  await assert.rejects(mine.acquire(["job", "other"], 1e6), ExecutionError);
  assert.equal(await there.exists("job", "other"), 0);
  await yours.acquire(["job"], 1e6);
});

test("rate-limiter-flexible lets exactly its points through", async (context) => {
  const options = { points: 25, duration: 9999 };
  const limiters = [];
  for (const url of urls) {
    const storeClient = await nodeRedisAt(context, url);
    limiters.push(
      new RateLimiterRedis({ ...options, storeClient, useRedisPackage: true }),
      new RateLimiterRedis({ ...options, storeClient: ioredisAt(context, url) })
    );
  }
  const attempts = await Promise.allSettled(
    Array.from({ length: 60 }, (_, turn) => limiters[turn % limiters.length].consume("ada"))
  );
  const refusals = attempts.filter(({ reason }) => reason instanceof RateLimiterRes);
  assert.equal(attempts.filter(({ value }) => value).length, 25);
  assert.equal(refusals.length, 35);
  assert.equal((await limiters[0].get("ada")).consumedPoints, 60);
  await limiters[1].block("bob", 9999);
  await assert.rejects(limiters[2].consume("bob"), RateLimiterRes);
  assert.ok(await limiters[3].delete("bob"));
  assert.equal((await limiters[4].consume("bob")).remainingPoints, 24);
});

test("connect-redis keeps, ends and clears sessions", async (context) => {
  const store = new RedisStore({ client: await nodeRedisAt(context, urls[0]) });
  const sessionFor = (ms) => ({ cookie: { expires: new Date(Date.now() + ms) }, user: "ada" });
  for (const id of ["one", "two", "three"]) await store.set(id, sessionFor(1e7));
  assert.equal((await store.get("one")).user, "ada");
  await store.touch("one", sessionFor(900));
  await store.destroy("two");
  await waitUntil(async () => !(await store.get("one")));
  assert.deepEqual(await store.ids(), ["three"]);
  await store.clear();
  assert.equal(await store.length(), 0);
});

test("keyv keeps, ends and clears values", async (context) => {
  const keyv = new Keyv(new KeyvRedis(urls[1]), { namespace: "keyv", throwOnErrors: true });
  context.after(() => keyv.disconnect());
  for (const key of ["one", "two"]) assert.ok(await keyv.set(key, { key }));
  assert.deepEqual(await keyv.get(["one", "none"]), [{ key: "one" }, undefined]);
  assert.ok(await keyv.delete("one"));
  await keyv.set("brief", 1, 50);
  const other = ioredisAt(context, urls[2]);
  await waitUntil(async () => (await other.keys("keyv*")).length === 1);
  await keyv.clear();
  assert.equal(await keyv.has("two"), false);
});

test("ioredis runs a script in a watched transaction", async (context) => {
  const [mine, yours] = urls.map((url) => ioredisAt(context, url));
  mine.defineCommand("bump", { numberOfKeys: 1, lua: "return redis.call('incr', KEYS[1])" });
  await mine.watch("n");
  assert.deepEqual(await mine.multi().bump("n").bump("n").exec(), [[null, 1], [null, 2]]);
  await mine.watch("n");
  await yours.incr("n");
  assert.equal(await mine.multi().bump("n").exec(), null);
  assert.equal(await yours.get("n"), "3");
});
