// Watches the one run that `train` makes, and stops it once the application is ready.

import { type Command, parseJavaCommandLine } from "../../../jvm/command/java_command_line.ts";
import { now } from "../../../os/clock.ts";
import { readLink } from "../../../os/fs/file_system.ts";
import { readSmallFile } from "../../../os/fs/files.ts";
import type { Timer } from "../../../os/loop.ts";
import { processStat } from "../../../os/process/process_table.ts";
import type { Host, Part, Transition } from "../../../supervisor/feature.ts";
import { firstClassFolder } from "./class_folders.ts";

const GLANCE_MS = 25;
/** With nothing to say when it is ready, an application counts as such once it has come to rest. */
const REST_MS = 1000;
const REST_TICKS = 3;
const MAX_RESTLESS_MS = 30_000;

/** How the JVM was really started, which only it knows if a script came between. */
export interface ObservedLaunch {
  options: string[];
  classpath: string;
  folder: string | undefined;
}

export class TrainingRun {
  wasReady = false;
  wasKilled = false;
  /** Why the run does not count, if it does not. */
  failure: string | undefined;
  observed: ObservedLaunch | undefined;
  #readySince: number | undefined;
  #rest = { since: 0, ticks: -Infinity };

  watch(host: Host): Part {
    const timer: Timer = host.loop.timer(() => {
      if (!this.#look(host, deadline)) timer.set(GLANCE_MS);
    });
    const seconds = host.config.properties.get("wrapper.init.train.timeout");
    const deadline = now() + 1000 * (seconds || Infinity);
    timer.set(GLANCE_MS);
    return {
      onStep: (transition) => {
        if (transition.event.type === "connected") this.#observeLaunch(host.child.pid);
        this.#note(transition);
      },
    };
  }

  /** A folder of classes that the JVM was seen to use, which a script may have added. */
  classFolder(workingDir: string): string | undefined {
    const { classpath = "", folder = workingDir } = this.observed ?? {};
    return firstClassFolder(classpath, folder)?.folder;
  }

  #note({ event, effects }: Transition): void {
    this.wasKilled ||= effects.some((effect) => effect.type === "kill");
    if (event.type !== "request" || event.origin === "init" || event.origin === "jvm") return;
    if (/shutdown|restart/.test(event.action.type)) this.failure ??= "the run was cut short";
  }

  /** Returns whether the watch is over. */
  #look(host: Host, deadline: number): boolean {
    const { child, state } = host;
    if (state.goal === "exit") return true;
    this.#observeLaunch(child.pid);
    const { ready, reason } = host.status();
    this.wasReady = ready && (saysWhenReady(host) || this.#hasComeToRest(child.pid));
    if (!this.wasReady && now() < deadline) return false;
    if (!this.wasReady) {
      this.failure ??= `the application was not ready within wrapper.init.train.timeout (${
        reason ?? "it is still busy"
      })`;
    }
    const cause = this.wasReady ? "The application is ready." : "Training has timed out.";
    host.request({ action: { type: "shutdown" }, origin: "init", cause });
    return true;
  }

  #hasComeToRest(pid: number | undefined): boolean {
    this.#readySince ??= now();
    const stat = processStat(pid);
    const ticks = stat ? stat.userTicks + stat.systemTicks : 0;
    if (ticks - this.#rest.ticks > REST_TICKS) this.#rest = { since: now(), ticks };
    return now() - this.#rest.since >= REST_MS || now() - this.#readySince >= MAX_RESTLESS_MS;
  }

  #observeLaunch(pid: number | undefined): void {
    const list = (name: string) => readSmallFile(`/proc/${pid}/${name}`)?.split("\0") ?? [];
    const command: Command = { argv: list("cmdline"), environment: list("environ") };
    if (!/(^|\/)java$/.test(command.argv[0] ?? "")) return;
    const folder = readLink(`/proc/${pid}/cwd`);
    const { options, classpath = [] } = parseJavaCommandLine(command, folder);
    this.observed = { options, classpath: classpath.join(":"), folder };
  }
}

function saysWhenReady({ config: { properties } }: Host): boolean {
  return properties.get("wrapper.init.ready.trigger") !== undefined ||
    [...properties.all.keys()].some((name) => name.startsWith("wrapper.init.probe."));
}
