// wrapper.event.<event>.email: sends the mails one after another, and never tries one again.

import { EventSettings } from "../../config/event_settings.ts";
import { eventVariables } from "../../config/event_variables.ts";
import { type Level, mayRepeat } from "../../lifecycle/actions.ts";
import { RecentLines } from "../../output/recent_lines.ts";
import { rankOf } from "../../output/routing.ts";
import type { Writer } from "../../output/writer.ts";
import type { Host, Part, Transition } from "../../supervisor/feature.ts";
import { compose } from "./compose.ts";
import { Delivery, type OutgoingMail } from "./delivery.ts";
import { eventsWithLog, mailLogPlace, mailRoute } from "./settings.ts";
import { startTlsTunnel } from "./tls_tunnel.ts";

/** A filter may fire an event for each of a million lines. The life cycle's events get twice this. */
const MAX_WAITING = 100;
const MAX_WAITING_BYTES = 1 << 20;
const MAX_LOG_BYTES = 256 << 10;

interface Letter {
  event: string;
  mail: OutgoingMail;
  isTraced: boolean;
}

export class Mailer implements Part {
  readonly #host: Host;
  /** The first is being delivered. */
  readonly #letters: Letter[] = [];
  /** Events that ask for the same lines share one. */
  #tails = new Map<string, { level: Level | "NONE"; lines: RecentLines }>();
  #delivery: Delivery | undefined;
  #waitingBytes = 0;
  #tunnelCount = 0;
  #skipped = 0;
  #releaseExit: (() => void) | undefined;

  constructor(host: Host) {
    this.#host = host;
    this.onReload();
  }

  get isIdle(): boolean {
    return this.#letters.length === 0 && this.#tunnelCount === 0;
  }

  /** Keeps the log lines that the present configuration's mails will want. */
  onReload(): void {
    const { properties } = this.#host.config;
    const before = this.#tails;
    this.#tails = new Map();
    for (const settings of eventsWithLog(properties)) {
      const level = settings.get("email.maillog.loglevel");
      const format = settings.get("email.maillog.format");
      const tail = before.get(tailKey(settings)) ??
        {
          level,
          lines: new RecentLines(format, settings.get("email.maillog.lines"), MAX_LOG_BYTES),
        };
      this.#tails.set(tailKey(settings), tail);
    }
  }

  get outputLevel(): Level | "NONE" {
    const levels = [...this.#tails.values()].map((tail) => tail.level);
    return levels.includes("DEBUG") ? "DEBUG" : levels.length > 0 ? "INFO" : "NONE";
  }

  onOutput(writer: Writer, bytes: Uint8Array): void {
    for (const { level, lines } of this.#tails.values()) {
      if (rankOf(writer.level) >= rankOf(level)) lines.add(writer, bytes);
    }
  }

  onEvent(event: string, own?: Record<string, string>): void {
    const { config, state, child } = this.#host;
    const settings = new EventSettings(config.properties, event);
    if (settings.get("email")) {
      this.#post(settings, eventVariables(event, state.id, child.pid, own));
    }
    if (event !== "wrapper_stop" || state.shutdownRequested || this.#letters.length === 0) return;
    // When the init gives up by itself, the mail that says so matters most, and nobody is waiting.
    const seconds = Math.max(
      settings.get("email.send.timeout"),
      settings.get("email.receive.timeout"),
    );
    if (seconds > 0) this.#releaseExit = this.#host.hold(seconds);
  }

  /** Once somebody wants the init gone, mail gets no more than the usual grace at the exit. */
  onStep({ event }: Transition): void {
    if (event.type === "request" && event.action.type === "shutdown") this.#letExit();
  }

  /** The init is about to exit. */
  abandon(): void {
    this.#delivery?.cancel();
    const events = this.#letters.splice(0).map((letter) => letter.event);
    for (const event of new Set(events)) {
      this.#warn(
        event,
        "the mail was not sent within wrapper.init.descendants.timeout of the exit.",
      );
    }
    this.#reportSkipped();
  }

  #post(settings: EventSettings, variables: Map<string, string>): void {
    const { event } = settings;
    const share = mayRepeat(event) ? 1 : 2;
    const isFull = this.#letters.length >= share * MAX_WAITING ||
      this.#waitingBytes >= share * MAX_WAITING_BYTES;
    if (isFull) {
      if (this.#skipped++ === 0) this.#warn(event, "too many mails wait.  Skipping.");
      return;
    }
    const route = mailRoute(settings);
    if (!route) return;
    const { masker } = this.#host.config;
    const tail = mailLogPlace(settings) === "NONE" ? undefined : this.#tails.get(tailKey(settings));
    const mail = compose(settings, route, variables, tail?.lines.text() ?? "", masker);
    this.#letters.push({ event, mail, isTraced: settings.get("email.debug") });
    this.#waitingBytes += mail.message.length;
    if (this.#letters.length === 1) this.#sendNext();
  }

  #letExit(): void {
    this.#releaseExit?.();
    this.#releaseExit = undefined;
  }

  #sendNext(): void {
    const [letter] = this.#letters;
    if (!letter) {
      this.#reportSkipped();
      return this.#letExit();
    }
    const { event, mail, isTraced } = letter;
    const { logger } = this.#host;
    const trace = (line: string) => {
      const text = this.#host.config.masker.text(line);
      logger.log(isTraced ? "STATUS" : "DEBUG", `Event ${event}: ${text}`);
    };
    this.#delivery = new Delivery(mail, {
      ...this.#host.resolver,
      encrypt: (fd, server) => {
        const tunnel = startTlsTunnel(this.#host, fd, server, () => this.#tunnelCount--);
        this.#tunnelCount++;
        return tunnel;
      },
      trace,
      onDone: (isSent, trouble) => {
        if (isSent) trace("The mail was sent.");
        if (trouble) {
          const outcome = isSent ? "did not reach everyone" : "was not sent";
          this.#warn(event, `the mail ${outcome}.  ${this.#host.config.masker.text(trouble)}`);
        }
        this.#letters.shift();
        this.#waitingBytes -= mail.message.length;
        this.#sendNext();
      },
    });
  }

  #reportSkipped(): void {
    if (this.#skipped > 0) this.#host.logger.log("WARN", `Mails skipped: ${this.#skipped}.`);
    this.#skipped = 0;
  }

  #warn(event: string, text: string): void {
    this.#host.logger.log("WARN", `Event ${event}: ${text}`);
  }
}

function tailKey(settings: EventSettings): string {
  return (["format", "loglevel", "lines"] as const)
    .map((part) => settings.get(`email.maillog.${part}`)).join();
}
