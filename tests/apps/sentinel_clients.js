// Counts by way of Sentinel, until it is killed: LIBRARY PORT...
"use strict";

const { setTimeout: pause } = require("node:timers/promises");

const [library, ...ports] = process.argv.slice(2);
const sentinels = ports.map((port) => ({ host: "127.0.0.1", port: Number(port) }));
const ignore = () => {};

const connect = {
  ioredis() {
    const Redis = require("ioredis");
    return new Redis({
      name: "apps",
      sentinels,
      autoResendUnfulfilledCommands: false,
      maxRetriesPerRequest: 0,
      socketTimeout: 2000,
      sentinelCommandTimeout: 1000,
    }).on("error", ignore);
  },
  "node-redis"() {
    const { createSentinel } = require("redis");
    return createSentinel({ name: "apps", sentinelRootNodes: sentinels })
      .on("error", ignore)
      .connect();
  },
};

async function main() {
  const store = await connect[library]();
  for (;;) {
    try {
      console.log(await store.incr("count"), performance.now() / 1000);
    } catch (error) {
      console.log("failed");
      await pause(10);
    }
  }
}

main();
