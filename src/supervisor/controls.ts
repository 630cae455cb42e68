// Opens the ways in which the outside steers and watches the init.

import { watchAnchor } from "../control/anchor_file.ts";
import { CommandFile } from "../control/command_file.ts";
import { parseCommand, parseCommands, type Parsed } from "../control/commands.ts";
import { ControlSocket, type Reply } from "../control/control_socket.ts";
import type { Status } from "../control/status.ts";
import type { Request } from "../lifecycle/actions.ts";
import { stat } from "../os/file_system.ts";
import { SystemError } from "../os/libc.ts";
import { resolve } from "../os/paths.ts";
import type { Context } from "./context.ts";

export interface Controlled {
  request(request: Request): Reply;
  status(): Status;
}

export class Controls {
  socket: ControlSocket | undefined;
  readonly #context: Context;
  readonly #target: Controlled;
  readonly #files: { close(): void }[] = [];
  #hasCommandFile = false;

  constructor(context: Context, target: Controlled) {
    this.#context = context;
    this.#target = target;
  }

  /** With `onlyIfPresent`, only if the file is there now. */
  openCommandFile(onlyIfPresent = false): void {
    const { loop, logger, config: { properties, workingDir } } = this.#context;
    const name = properties.get("wrapper.commandfile");
    const path = name && resolve(workingDir, name);
    if (!path || this.#hasCommandFile || onlyIfPresent && !stat(path)) return;
    this.#hasCommandFile = true;
    const seconds = properties.get("wrapper.commandfile.poll_interval");
    const allowTests = properties.get("wrapper.commandfile.enable_tests");
    this.#files.push(
      new CommandFile(loop, path, seconds, {
        onLines: (text) => {
          for (const parsed of parseCommands(text, allowTests)) this.#command(parsed);
        },
        onWarning: (message) => logger.log("WARN", message),
      }),
    );
  }

  /** After the launch, which needs none of these. */
  openTheRest(anchor: string | undefined): void {
    const { loop, logger, config: { properties, file } } = this.#context;
    try {
      this.socket = new ControlSocket(
        loop,
        file,
        (line) =>
          line === "STATUS"
            ? { ok: true, message: "", status: this.#target.status() }
            : this.#command(parseCommand(line, false)),
      );
    } catch (error) {
      if (!(error instanceof SystemError)) throw error;
      logger.log("WARN", `${error.message}.  'wrapper-init status' and its like will not work.`);
    }
    this.openCommandFile();
    if (anchor === undefined) return;
    const request: Request = {
      action: { type: "shutdown" },
      origin: "init",
      cause: "Anchor file deleted.",
    };
    const seconds = properties.get("wrapper.anchorfile.poll_interval");
    this.#files.push(watchAnchor(loop, anchor, seconds, () => this.#target.request(request)));
  }

  /** A command written from now on is left for the next start. */
  closeFiles(): void {
    for (const file of this.#files.splice(0)) file.close();
  }

  close(): void {
    this.closeFiles();
    this.socket?.close();
  }

  #command({ request, warning }: Parsed): Reply {
    if (warning) this.#context.logger.log("WARN", warning);
    return request ? this.#target.request(request) : { ok: false, message: warning };
  }
}
