// Runs one event command, and acts on how it ends.

import { withVariables } from "../../config/config.ts";
import type { EventSettings } from "../../config/event_settings.ts";
import { fillIn } from "../../config/event_variables.ts";
import { unquoted } from "../../config/language/parameter_file.ts";
import type { Action } from "../../lifecycle/actions.ts";
import { SystemError } from "../../os/libc.ts";
import type { Host, SideProcess } from "../../supervisor/feature.ts";
import type { Job } from "./command_queue.ts";

/** What a shell reports for a program that it cannot run. */
const CANNOT_RUN = 127;

const AFTER_TIMEOUT: Record<string, Action | undefined> = {
  KILL_RESTART: { type: "restart" },
  KILL_SHUTDOWN: { type: "shutdown", failed: true },
  PAUSE: { type: "pause" },
  RESUME: { type: "resume" },
};

/** What one firing asks for. It keeps the settings of that moment, whatever a reload brings. */
export interface Firing {
  settings: EventSettings;
  variables: Map<string, string>;
  argv: string[];
}

export function firingOf(settings: EventSettings, variables: Map<string, string>): Firing {
  const argv = settings.argv.map((entry) => {
    const name = "wrapper.event.<event>.command.argv.<n>.stripquotes";
    const strip = settings.properties.get(name, ...entry.fills);
    return fillIn(unquoted({ ...entry, strip }).text, variables);
  });
  return { settings, variables, argv };
}

export class EventCommand implements Job {
  readonly blocks: boolean;
  readonly #host: Host;
  readonly #firing: Firing;
  #process: SideProcess | undefined;
  #isKilled = false;

  constructor(host: Host, firing: Firing, blocks: boolean) {
    this.blocks = blocks;
    this.#host = host;
    this.#firing = firing;
  }

  get event(): string {
    return this.#settings.event;
  }

  get timeout(): number {
    return this.#settings.get("command.block.timeout");
  }

  start(onEnd: () => void): boolean {
    const { config } = this.#host;
    const options = {
      argv: this.#firing.argv,
      environment: withVariables(config.environment, this.#firing.variables),
      leads: this.#settings.get("command.new_process_group") ? "group" as const : undefined,
      logAs: "event",
    };
    try {
      this.#process = this.#host.startSideProcess(options, ({ code }) => {
        try {
          if (!this.#isKilled) this.#ended(code);
        } finally {
          onEnd();
        }
      });
    } catch (error) {
      if (!(error instanceof SystemError)) throw error;
      this.#warn(`${error.message}.`);
      this.#applyExitRule(CANNOT_RUN);
      return false;
    }
    this.#note(`Running ${config.masker.arguments(this.#firing.argv).join(" ")}`);
    return true;
  }

  onOverrun(): void {
    this.#isKilled = this.#killsOnTimeout;
    const outcome = this.#isKilled ? "Killing it." : "Going on.";
    this.#warn(`the command still runs after ${this.timeout} s.  ${outcome}`);
    if (this.#isKilled) this.#process!.kill();
    this.#applyBlockAction();
  }

  onStarved(): boolean {
    const outcome = this.#killsOnTimeout ? "Dropping it." : "Going on.";
    this.#warn(`the command still waits for others after ${this.timeout} s.  ${outcome}`);
    this.#applyBlockAction();
    return !this.#killsOnTimeout;
  }

  get #settings(): EventSettings {
    return this.#firing.settings;
  }

  get #killsOnTimeout(): boolean {
    return this.#settings.get("command.block.action").startsWith("KILL");
  }

  #ended(code: number): void {
    if (code === 0) this.#note("the command exited with code 0.");
    else this.#warn(`the command exited with code ${code}.`);
    this.#applyExitRule(code);
  }

  #applyExitRule(code: number): void {
    if (!this.blocks || this.#settings.exitRule(code) !== "SHUTDOWN") return;
    this.#request({ type: "shutdown", failed: code !== 0 }, "on_exit rule matched.");
  }

  #applyBlockAction(): void {
    const action = AFTER_TIMEOUT[this.#settings.get("command.block.action")];
    if (action) this.#request(action, "the command's time is up.");
  }

  #request(action: Action, cause: string): void {
    this.#host.request({ action, origin: "event", cause: `Event ${this.event}: ${cause}` });
  }

  #note(text: string): void {
    const level = this.#settings.get("command.loglevel");
    if (level !== "NONE") this.#host.logger.log(level, `Event ${this.event}: ${text}`);
  }

  #warn(text: string): void {
    this.#host.logger.log("WARN", `Event ${this.event}: ${text}`);
  }
}
