// What the harness can do to the two doors of --watch: the attach socket and the counter file.

import * as fs from "node:fs";
import { connect } from "node:net";
import { kill, until } from "../support/process.ts";
import { attempt } from "./faults.ts";
import { pause, TIMEOUT } from "./trial.ts";

const SOCKET = /^\.java_pid\d+$/;
const COUNTER_FOLDER = /^hsperfdata_/;
/** The place in a counter file of its first entry's offset, which the count and the entries follow. */
const ENTRY_OFFSET_AT = 24;

function listing(folder, pattern) {
  let names = [];
  attempt(() => names = fs.readdirSync(folder));
  return names.filter((name) => pattern.test(name)).map((name) => `${folder}/${name}`);
}

/** Paths in the trial's own /tmp. There are none once the init has ended. */
function inTmp({ init }, pattern) {
  return init.code === undefined ? listing(`/proc/${init.pid}/root/tmp`, pattern) : [];
}

/** Earlier faults may keep it from ever happening, so the wait is short and may fail. */
function allowTimeFor({ init }, condition) {
  return until(() => init.code !== undefined || condition(), "", 2000).catch(() => {});
}

export const WATCH_FAULTS = {
  awaitAttach: (trial) => allowTimeFor(trial, () => inTmp(trial, SOCKET).length > 0),
  /** It never shortens the file, which would crash the JVM whatever the init does. */
  damageCounters(trial, milliseconds) {
    const junk = Uint8Array.from(
      { length: 8 + 40 * milliseconds },
      (_, i) => 255 - i * milliseconds,
    );
    for (const path of inTmp(trial, COUNTER_FOLDER).flatMap((folder) => listing(folder, /\d/))) {
      attempt(() => {
        using file = Deno.openSync(path, { write: true });
        file.seekSync(ENTRY_OFFSET_AT + 8 * milliseconds, Deno.SeekMode.Start);
        file.writeSync(junk);
        if (milliseconds >= 100) file.truncateSync(2 ** 40);
      });
    }
  },
  /** No real JVM does this, so the next launch is of a program that passes for one. */
  endlessReply(trial) {
    const asked = () => trial.screen.count("asked for");
    const before = asked();
    // A ping may time out behind a reply that never ends.
    trial.mayHang = true;
    trial.codes.add(137);
    trial.box.write("endless");
    trial.command("RESTART");
    return allowTimeFor(trial, () => asked() > before + 1);
  },
  cleanTmp(trial) {
    for (const path of [...inTmp(trial, SOCKET), ...inTmp(trial, COUNTER_FOLDER)]) {
      attempt(() => fs.rmSync(path, { recursive: true, force: true }));
    }
  },
  /** The longer delays stand for a pause that outlasts the ping's timeout. */
  async pauseContainer({ init }, milliseconds) {
    if (init.code !== undefined) return;
    init.signal("STOP");
    const others = init.descendants.filter(({ state }) => state !== "T");
    for (const { pid } of others) kill(pid, "STOP");
    await pause(milliseconds < 100 ? milliseconds : 1000 * TIMEOUT + milliseconds);
    init.signal("CONT");
    for (const { pid } of others) kill(pid, "CONT");
  },
  /** The JVM serves nobody else until this tool has made its request. */
  attachTool(trial) {
    for (const path of inTmp(trial, SOCKET)) trial.tools.push(connect(path).on("error", () => {}));
  },
  detachTools(trial) {
    for (const tool of trial.tools.filter((tool) => tool.writable)) {
      tool.resume().end("1\0threaddump\0\0\0\0");
    }
  },
};
