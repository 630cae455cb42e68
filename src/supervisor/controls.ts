// Opens the ways in which the outside steers and watches the init.

import { CommandFile } from "../control/command_file.ts";
import { parseCommand, parseCommands, type Parsed } from "../control/commands.ts";
import { ControlSocket, type Reply } from "../control/control_socket.ts";
import { stat } from "../os/fs/file_system.ts";
import { resolve } from "../os/fs/paths.ts";
import { SystemError } from "../os/libc.ts";
import type { Context } from "./context.ts";

export class Controls {
  socket: ControlSocket | undefined;
  readonly #context: Context;
  #commandFile: CommandFile | undefined;

  constructor(context: Context) {
    this.#context = context;
  }

  /** With `onlyIfPresent`, only if the file is there now. */
  openCommandFile(onlyIfPresent = false): void {
    const { loop, logger, config: { properties, workingDir } } = this.#context;
    const name = properties.get("wrapper.commandfile");
    const path = name && resolve(workingDir, name);
    if (!path || this.#commandFile || onlyIfPresent && !stat(path)) return;
    const seconds = properties.get("wrapper.commandfile.poll_interval");
    const allowTests = properties.get("wrapper.commandfile.enable_tests");
    this.#commandFile = new CommandFile(loop, path, seconds, {
      onLines: (text) => {
        for (const parsed of parseCommands(text, allowTests)) this.#command(parsed);
      },
      onWarning: (message) => logger.log("WARN", message),
    });
  }

  /** After the launch, which needs none of these. */
  openTheRest(): void {
    const { loop, logger, config: { file } } = this.#context;
    try {
      this.socket = new ControlSocket(
        loop,
        file,
        (line) => this.#answer(line),
      );
    } catch (error) {
      if (!(error instanceof SystemError)) throw error;
      logger.log("WARN", `${error.message}.  'wrapper-init status' and its like will not work.`);
    }
    this.openCommandFile();
  }

  #answer(line: string): Reply {
    if (line === "STATUS") return { ok: true, message: "", status: this.#context.status() };
    if (!line.startsWith("MASK ")) return this.#command(parseCommand(line, false));
    // A text cannot hold a NUL, so that stands for its line breaks.
    const text = line.slice("MASK ".length).replaceAll("\0", "\n");
    return { ok: true, message: this.#context.config.masker.text(text) };
  }

  /** A command written from now on is left for the next start. */
  closeCommandFile(): void {
    this.#commandFile?.close();
    this.#commandFile = undefined;
  }

  close(): void {
    this.closeCommandFile();
    this.socket?.close();
  }

  #command({ request, warning }: Parsed): Reply {
    if (warning) this.#context.logger.log("WARN", warning);
    return request ? this.#context.request(request) : { ok: false, message: warning };
  }
}
