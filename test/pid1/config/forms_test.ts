// A property works in each form that its row names, and `check` warns of it in the others.

import assert from "node:assert/strict";
import { FIXTURES } from "../../../scripts/build/fixtures.ts";
import { TABLE } from "../../../src/config/table/table.ts";
import { FORMS } from "../../../src/config/form.ts";
import { freePort, launcher, numbered, testOnce } from "../../support/box.ts";

const JAVA = ["java", "-XX:-UsePerfData", "-cp", FIXTURES, "Script"];
const CONF = [
  `wrapper.java.mainclass=${launcher("Simple")}`,
  `wrapper.java.classpath.1=${FIXTURES}`,
  "wrapper.java.additional.1=-XX:-UsePerfData",
  "wrapper.app.parameter.1=Script",
].join("\n");

/** The init's arguments that run the steps of Script.java in each form. */
const ARGUMENTS = {
  conf: (box, settings, steps) => [box.write("wrapper.conf", CONF), ...settings, "--", ...steps],
  watch: (_, settings, steps) => ["--watch", ...settings, "--", ...JAVA, ...steps],
  java: (_, settings, steps) => ["--jvm", ...settings, "--", ...JAVA, ...steps],
  command: (_, settings, steps) => [...settings, "--", ...JAVA, ...steps],
};

async function check(box, form, settings) {
  const args = ARGUMENTS[form](box, settings, ["say:hello"]);
  return JSON.parse((await box.finish([...box.init, "check", "--json", ...args])).stdout);
}

/** A setting of the row that is not its default, and is valid if a usual value is. */
function settingOf([pattern, row]) {
  const name = pattern.replaceAll("<n>", "1").replace("<event>", "jvm_start").replace(
    "<NAME>",
    "A",
  );
  const own = row.type.allowed.match(/\w+/g);
  const value = ["TRUE", "FALSE", "7", "022", ...own, "hour=3", "tcp://localhost:1", "x*"].find(
    (text) => {
      const { value, doubt } = row.type.parse(text);
      return value !== undefined && !doubt && text !== row.default;
    },
  );
  return `${name}=${value ?? 7}`;
}

for (const form of Object.keys(FORMS)) {
  const isForeign = ([, row]) => row.forms && !row.forms.includes(form);
  const foreign = [...TABLE].filter(isForeign).map(settingOf);

  testOnce(
    `check names just the properties that do not work with ${FORMS[form].title}`,
    async (box) => {
      const { problems } = await check(box, form, [...TABLE].map(settingOf));
      const named = problems.filter(({ message }) => /no effect with|it only/.test(message));
      assert.deepEqual(named.map(({ property }) => property), foreign.map((s) => s.split("=")[0]));
      assert.equal(foreign.length === 0, form === "conf");
    },
  );

  if (foreign.length > 0) {
    testOnce(
      `the properties of other forms change nothing with ${FORMS[form].title}`,
      async (box) => {
        const commandWith = async (settings) =>
          (await check(box, form, settings)).command.filter((word) => !word.includes(".backend="));
        assert.deepEqual(await commandWith(foreign), await commandWith([]));
        const init = box.run(ARGUMENTS[form](box, foreign, ["say:hello"]));
        assert.deepEqual([await init.exit(), init.output], [0, "hello\n"]);
      },
    );
  }

  testOnce(`a property of each family works with ${FORMS[form].title}`, async (box) => {
    const port = await freePort();
    box.write("work/secret", "hunter2");
    const settings = Object.entries({
      "working.dir": "work",
      "java.umask": "027",
      "ulimit.nofile.hard": 555,
      "init.secret.WORD": "secret",
      "timezone": "UTC+0300",
      "init.http.port": port,
      "init.http.address": "127.0.0.1",
      "init.ready.trigger": "serving",
      ...numbered("init.probe.1.command.argv", ["touch", "probed"]),
      ...numbered("event.jvm_started.command.argv", ["touch", "started"]),
      "filter.trigger.1": "serving",
      "filter.action.1": "DEBUG",
      "filter.message.1": "It matched.",
      "timer.1.interval": "second=*",
      "timer.1.action": "STATS",
      "cpu_output": "TRUE",
      "logfile": "log",
      "java.idfile": "id",
      "commandfile": "commands",
      "restart.delay": 0,
      "pausable": "TRUE",
      "signal.mode.hup": "RESTART",
      "statusfile": "status",
    }).map(([name, value]) => `wrapper.${name}=${value}`);
    const show = "shell:echo $(umask) $(ulimit -Hn) ${#WORD} ${PWD##*/}";
    const init = box.run(ARGUMENTS[form](box, settings, [show, "serve"]));
    for (const text of ["0027 555 7 work", "It matched.", "Timer", "CPU"]) {
      await box.waitForFile("work/log", text);
    }
    for (const name of ["probed", "started"]) await box.waitForFile(`work/${name}`);
    await box.waitUntilReady(init);
    assert.equal((await fetch(`http://127.0.0.1:${port}/readyz`, { method: "HEAD" })).status, 200);
    Deno.kill(init.pid, "SIGHUP");
    await box.waitForFile("work/id", "2");
    await box.waitUntilReady(init);
    box.write("work/commands", "PAUSE\n");
    await box.waitForFile("work/status", "PAUSED");
    assert.equal(await init.stop(), 0);
  });
}

testOnce(
  "check warns of an event or a setting of the log that a command never meets",
  async (box) => {
    const settings = ["wrapper.event.jvm_deadlock.message=Stuck", "wrapper.init.streams=MERGED"];
    const warned = async (form, ...more) =>
      (await check(box, form, [...settings, ...more])).problems.map(({ property }) => property);
    assert.deepEqual(await warned("command"), settings.map((setting) => setting.split("=")[0]));
    assert.deepEqual(await warned("java", "wrapper.console.format=M"), []);
  },
);

testOnce("only check warns of a parameter file with no encoding line", async (box) => {
  for (const name of ["wrapper.java.additional_file", "wrapper.app.parameter_file"]) {
    for (const [header, count] of [["", 1], ["#encoding=UTF-8\n", 0], ["@encoding=UTF-8\n", 0]]) {
      const file = box.write("words", `${header}-Da=b\n`);
      const { problems } = await check(box, "conf", [`${name}=${file}`]);
      const found = problems.filter(({ message }) => message.includes("no encoding line"));
      assert.deepEqual(
        found.map((p) => [p.severity, p.file]),
        Array(count).fill(["warning", file]),
      );
    }
  }
  const settings = [`wrapper.java.additional_file=${box.write("words", "-Da=b\n")}`];
  const init = box.run(ARGUMENTS.java(box, settings, ["property:a"]));
  assert.deepEqual([await init.exit(), init.output], [0, "a=b\n"]);
});
