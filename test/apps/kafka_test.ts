import assert from "node:assert/strict";
import { kafkaClasspath } from "../../scripts/build/apps.ts";
import { testOnce } from "../support/box.ts";
import { FORMS, Isolated, SETTINGS } from "./isolated.ts";

const CLASSPATH = kafkaClasspath();
const TOOL = ["java", "-XX:-UsePerfData", "-XX:TieredStopAtLevel=1", "-cp", CLASSPATH];

/** One node that is broker and controller. */
const SERVER_PROPERTIES = `
process.roles=broker,controller
node.id=1
controller.quorum.voters=1@127.0.0.1:9093
controller.listener.names=CONTROLLER
listeners=PLAINTEXT://127.0.0.1:9092,CONTROLLER://127.0.0.1:9093
num.network.threads=1
num.io.threads=1
log.dirs=data
`;

/** With the kinds of option that Kafka's own start script gives. */
const BROKER = [
  ...["java", "-Xmx512m", "-XX:+UseG1GC", "-XX:+ExplicitGCInvokesConcurrent"],
  ...["-Xlog:gc*:file=gc.log:time,tags", "-Dcom.sun.management.jmxremote"],
  ...["-cp", CLASSPATH, "kafka.Kafka", "server.properties"],
];

async function format(box) {
  box.write("server.properties", SERVER_PROPERTIES);
  const cluster = ["--cluster-id", "d3JhcHBlci1pbml0LXRlcw", "--config", "server.properties"];
  const tool = await box.finish([...TOOL, "kafka.tools.StorageTool", "format", ...cluster]);
  assert.equal(tool.code, 0, tool.output);
}

/** Returns every record of the topic. */
async function send(app, text) {
  const client = app.client([...TOOL, "app.Client", "send", text]);
  assert.equal(await client.exit(), 0, client.stderr.slice(-3000));
  return client.stdout;
}

for (const [form, code] of FORMS) {
  testOnce(
    `Kafka keeps a record over a freeze, and answers a long poll on TERM, under ${form}`,
    async (box) => {
      await format(box);
      const started = "Kafka Server started";
      const ready = `wrapper.init.ready.trigger=${started}`;
      const app = new Isolated(box, [form, ...SETTINGS, ready, "--", ...BROKER], { started });
      await app.waitUntilReady();
      assert.equal(await send(app, "before"), "before\n");
      await app.assertDiagnosed();
      await app.freeze();
      assert.equal(await send(app, "after"), "before\nafter\n");

      const poll = app.client([...TOOL, "app.Client", "poll", "2"]);
      await poll.waitFor("slow request began");
      assert.equal(box.exists("data/.kafka_cleanshutdown"), false);
      assert.equal(await app.init.stop(), code);
      await poll.waitFor("slow request finished");
      assert.ok(box.exists("data/.kafka_cleanshutdown"));
    },
  );
}
