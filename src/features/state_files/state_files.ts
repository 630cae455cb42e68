// The pid, id, status, lock and anchor files. A reader never sees one half written.

import { findInits } from "../../control/control_address.ts";
import { readSmallFile } from "../../os/fs/files.ts";
import { resolve } from "../../os/fs/paths.ts";
import { OWN_PID } from "../../os/self.ts";
import type { Feature, Host, Part, Transition } from "../../supervisor/feature.ts";
import { watchAnchor } from "./anchor_file.ts";
import { StateFile } from "./state_file.ts";

const NAMES = [
  "wrapper.pidfile",
  "wrapper.lockfile",
  "wrapper.anchorfile",
  "wrapper.statusfile",
  "wrapper.java.pidfile",
  "wrapper.java.idfile",
  "wrapper.java.statusfile",
] as const;

type FileName = (typeof NAMES)[number];

export const STATE_FILES: Feature = { start: (host) => new StateFiles(host) };

class StateFiles implements Part {
  readonly #host: Host;
  readonly #files = new Map<FileName, StateFile>();
  #anchorWatch: { close(): void } | undefined;

  constructor(host: Host) {
    this.#host = host;
  }

  open(): string | undefined {
    const host = this.#host;
    const { properties, workingDir } = host.config;
    for (const name of NAMES) {
      const path = properties.get(name);
      if (path === undefined) continue;
      const file = new StateFile({
        path: resolve(workingDir, path),
        umask: properties.get(`${name}.umask`),
        group: properties.get(`${name}.group`) ?? properties.get("wrapper.group"),
        onTrouble: (message) => host.logger.log("WARN", `${name}: ${message}`),
      });
      this.#files.set(name, file);
    }
    return this.#conflict();
  }

  onStep({ event, after }: Transition): void {
    this.#update();
    if (event.type === "begin") this.#watchAnchor();
    if (after.phase !== "done") return;
    this.#anchorWatch?.close();
    this.#anchorWatch = undefined;
  }

  #watchAnchor(): void {
    const host = this.#host;
    const file = this.#files.get("wrapper.anchorfile");
    if (!file || file.failed) return;
    const seconds = host.config.properties.get("wrapper.anchorfile.poll_interval");
    this.#anchorWatch = watchAnchor(host.loop, file.path, seconds, () => {
      host.request({ action: { type: "shutdown" }, origin: "init", cause: "Anchor file deleted." });
    });
  }

  /** Why this init must not start. A pid file that a killed container left is no reason. */
  #conflict(): string | undefined {
    const file = this.#files.get("wrapper.pidfile");
    if (!file || !this.#host.config.properties.get("wrapper.pidfile.strict")) return undefined;
    const pid = Number(readSmallFile(file.path));
    if (pid === OWN_PID || !findInits().some((init) => init.pid === pid)) return undefined;
    return `${file.path} belongs to the init with pid ${pid}, which still runs.  Stop that first.`;
  }

  #update(): void {
    const { state, jvmState, jvmPid, jvmId } = this.#host.status();
    const contents: Record<FileName, string | number | undefined> = {
      "wrapper.pidfile": OWN_PID,
      "wrapper.lockfile": OWN_PID,
      "wrapper.anchorfile": OWN_PID,
      "wrapper.statusfile": state,
      "wrapper.java.pidfile": jvmPid ?? undefined,
      "wrapper.java.idfile": jvmId || undefined,
      "wrapper.java.statusfile": jvmState,
    };
    for (const [name, file] of this.#files) {
      file.set(contents[name] === undefined ? undefined : `${contents[name]}\n`);
    }
  }

  close(): void {
    for (const file of this.#files.values()) file.removeOwn();
  }
}
