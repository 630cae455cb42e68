// wrapper.init.cache.unpack on real Spring Boot jars. test/pid1/features has its finer points.

import assert from "node:assert/strict";
import { copyFileSync, readFileSync, utimesSync } from "node:fs";
import { openTelemetryAgent, springBootJar } from "../../scripts/build/apps.ts";
import { runtimes } from "../../scripts/build/jdks.ts";
import { launcher, main, testOnce } from "../support/box.ts";
import { until } from "../support/process.ts";
import { PROBE } from "./http.ts";
import { Isolated } from "./isolated.ts";

const SETTINGS = ["wrapper.init.cache=cache", "wrapper.init.cache.unpack=TRUE"];
const PATIENCE_MS = 900_000;
const started = "Started Application";
const NEWEST = [...runtimes().values()].at(-1);
/** Only a request loads it. */
const REQUEST_CLASS = "org.springframework.web.context.request.async.WebAsyncManager";

async function train(box, args, env = {}) {
  const { init } = new Isolated(box, ["train", ...SETTINGS, ...args], { started, env });
  await until(() => init.code !== undefined, "the training's end", PATIENCE_MS);
  assert.equal(init.code, 0, init.output);
  assert.doesNotMatch(init.stderr, /wrapper-init:/);
}

/** Serves one request. Returns the init's warnings, and where a class came from. */
async function serve(box, args, env = {}) {
  const log = "wrapper.init.java_opts=-Xlog:class+load:file=loaded::filecount=0";
  const app = new Isolated(box, [...SETTINGS, log, ...args], { started, env });
  await until(
    () => app.init.count(started) > 0 || app.init.code !== undefined,
    started,
    PATIENCE_MS,
  );
  assert.equal(JSON.parse(await answerOf(app.get("/orders"))).length, 100);
  await app.init.stop();
  const lines = readFileSync(box.path("loaded"), "utf8").split("\n");
  return {
    warnings: app.init.output.match(/.*start cache.*/g) ?? [],
    sourceOf: (name) => lines.find((line) => line.includes(` ${name} `)).split("source: ")[1],
  };
}

async function answerOf(request) {
  assert.equal(await request.exit(), 0, request.stderr);
  return request.stdout;
}

function assertCached({ warnings, sourceOf }, ...names) {
  assert.deepEqual(warnings, []);
  for (const name of ["app.Application", ...names]) assert.match(sourceOf(name), /^shared objects/);
}

testOnce("Spring Boot 3 runs from its copy under --watch, until the jar changes", async (box) => {
  copyFileSync(springBootJar(3), box.path("app.jar"));
  const args = ["--watch", "--", "java", "-jar", "app.jar"];
  await train(box, [PROBE, ...args]);
  assertCached(await serve(box, args), REQUEST_CLASS);

  utimesSync(box.path("app.jar"), 1, 1);
  const { warnings, sourceOf } = await serve(box, args);
  assert.equal(warnings.length, 1);
  assert.match(warnings[0], /is stale: .*app.jar has changed/);
  assert.match(sourceOf("app.Application"), /^jar:nested:/);
});

testOnce("Spring Boot 4 is trained under --jvm with Spring's own exit flag", async (box) => {
  const args = (...options) => ["--jvm", "--", NEWEST, ...options, "-jar", springBootJar(4)];
  await train(box, [
    "wrapper.init.ready.trigger=never",
    ...args("-Dspring.context.exit=onRefresh"),
  ]);
  assertCached(await serve(box, args()));
});

testOnce("WrapperJarApp runs Spring Boot's copy", async (box) => {
  const conf = box.conf({
    ...main(launcher("Jar"), springBootJar(3)),
    "java.classpath.1": "absent.jar",
    "startup.timeout": 0,
  });
  await train(box, [PROBE, conf]);
  assertCached(await serve(box, [conf]), REQUEST_CLASS);
});

testOnce("a cache that was trained with OpenTelemetry's agent is used with it", async (box) => {
  const env = {
    JAVA_TOOL_OPTIONS: `-javaagent:${openTelemetryAgent()}`,
    ...Object.fromEntries(
      ["TRACES", "METRICS", "LOGS"].map((kind) => [`OTEL_${kind}_EXPORTER`, "none"]),
    ),
  };
  const args = ["--watch", "--", NEWEST, "-XX:TieredStopAtLevel=1", "-jar", springBootJar(3)];
  await train(box, [PROBE, ...args], env);
  const { warnings, sourceOf } = await serve(box, args, env);
  assert.deepEqual(warnings, []);
  // The JDK's own archive lacks this class.
  assert.match(sourceOf("java.beans.PropertyDescriptor"), /^shared objects/);
});
