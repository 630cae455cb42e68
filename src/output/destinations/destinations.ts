// The places to which the log goes. Each has one outlet, however many formats write to it.

import type { Config } from "../../config/config.ts";
import type { Loop, Timer } from "../../os/loop.ts";
import type { ResolverTools } from "../../os/net/resolver.ts";
import { consoleTransport, streamBehind, streamsAreJoined } from "./console.ts";
import { LogFile, type LogFileListener } from "./log_file.ts";
import { Outlet, type OutletListener, type Transport } from "./outlet.ts";
import { RemoteSyslog } from "./remote_syslog.ts";
import { SyslogSocket } from "./syslog.ts";

type DestinationListener = OutletListener & LogFileListener;

export class Destinations {
  /** Those that are in use so far. */
  readonly outlets: Outlet[] = [];
  readonly file: LogFile | undefined;
  readonly #loop: Loop;
  readonly #properties: Config["properties"];
  readonly #listener: DestinationListener;
  readonly #byName = new Map<string, Outlet>();
  readonly #pause: Timer;

  constructor(
    loop: Loop,
    config: Pick<Config, "properties" | "workingDir">,
    listener: DestinationListener,
  ) {
    this.#loop = loop;
    this.#properties = config.properties;
    this.#listener = listener;
    this.#pause = loop.timer(() => this.resume());
    if (config.properties.get("wrapper.logfile") !== undefined) {
      this.file = new LogFile(config, listener);
    }
  }

  console(wanted: 1 | 2): Outlet {
    const fd = streamsAreJoined() ? 1 : wanted;
    return this.#outlet(`console ${fd}`, () => consoleTransport(fd));
  }

  /** There must be a log file. */
  logFile(): Outlet {
    // Two outlets to one pipe would cut into each other's lines, and a socket cannot be opened.
    const fd = streamBehind(this.file!.name);
    return fd ? this.console(fd) : this.#outlet("file", () => this.file!);
  }

  syslog(resolver: ResolverTools): Outlet {
    const properties = this.#properties;
    const host = properties.get("wrapper.syslog.remote.host");
    return this.#outlet(
      "syslog",
      () =>
        host === undefined
          ? new SyslogSocket(properties.get("wrapper.init.syslog.socket"))
          : new RemoteSyslog(host, properties.get("wrapper.syslog.remote.port"), resolver),
    );
  }

  closeLogFile(): void {
    this.#byName.get("file")?.reopen();
  }

  pause(seconds: number): void {
    for (const outlet of this.outlets) outlet.hold();
    this.#pause.set(1000 * seconds);
  }

  resume(): void {
    this.#pause.clear();
    for (const outlet of this.outlets) outlet.resume();
  }

  #outlet(name: string, makeTransport: () => Transport): Outlet {
    const known = this.#byName.get(name);
    if (known) return known;
    const outlet = new Outlet(this.#loop, makeTransport(), this.#listener);
    if (this.#pause.isSet) outlet.hold();
    this.#byName.set(name, outlet);
    this.outlets.push(outlet);
    return outlet;
  }
}
