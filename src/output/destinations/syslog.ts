// Messages in the form of RFC 3164, and the local syslog socket.

import type { Config } from "../../config/config.ts";
import type { Level } from "../../lifecycle/actions.ts";
import { localTime } from "../../os/clock.ts";
import { close } from "../../os/fs/files.ts";
import { SystemError, wouldBlock } from "../../os/libc.ts";
import { connect, DATAGRAM, send, STREAM, unixAddress } from "../../os/net/sockets.ts";
import { OWN_PID } from "../../os/self.ts";
import { hostName } from "../../os/system.ts";
import { fromBytes, printable, toBytes } from "../../os/text.ts";
import { NEWLINE } from "../backlog.ts";
import { characterBoundary, eachLine } from "../formats/formats.ts";
import type { Format } from "../writer.ts";
import type { Transport } from "./outlet.ts";

const EPROTOTYPE = 91;
/** Escaping may make it four times as long, and daemons commonly take 8 KiB. */
const MAX_PIECE_BYTES = 2000;

const SEVERITY: Record<Level, number> = {
  FATAL: 2,
  ERROR: 3,
  WARN: 4,
  STATUS: 5,
  ADVICE: 5,
  NOTICE: 5,
  INFO: 6,
  DEBUG: 7,
};

/** One message a line. A long line becomes several messages. */
export function syslogFormat({ properties }: Pick<Config, "properties">): Format {
  const facility = properties.get("wrapper.syslog.facility");
  const ident = properties.get("wrapper.syslog.ident") ?? properties.get("wrapper.name");
  const code = facility === "USER" ? 1 : facility === "DAEMON" ? 3 : 16 + Number(facility.at(-1));
  // A local daemon adds the host's name itself.
  const host = properties.get("wrapper.syslog.remote.host") &&
    (properties.get("wrapper.syslog.local.host") ?? hostName());
  const origin = host ? `${host.replace(/[^\w.:-]/g, "_").slice(0, 255)} ` : "";
  const tag = `${origin}${ident.replace(/[^\w./-]/g, "_").slice(0, 48)}[${OWN_PID}]`;
  return (outlet, writer, bytes) => {
    const { month, day, hour, minute, second } = localTime(Date.now());
    const name = "JanFebMarAprMayJunJulAugSepOctNovDec".slice(3 * +month - 3, 3 * +month);
    const time = `${name} ${day.replace(/^0/, " ")} ${hour}:${minute}:${second}`;
    const header = `<${8 * code + SEVERITY[writer.level]}>${time} ${tag}: `;
    eachLine(bytes, (line) => {
      do {
        const isLong = line.length > MAX_PIECE_BYTES;
        const cut = isLong ? characterBoundary(line, MAX_PIECE_BYTES) : line.length;
        outlet.backlog.append(toBytes(`${header}${printable(fromBytes(line.subarray(0, cut)))}\n`));
        line = line.subarray(cut);
      } while (line.length > 0);
    });
  };
}

export class SyslogSocket implements Transport {
  fd = -1;
  readonly name: string;
  #type = DATAGRAM;

  constructor(path: string) {
    this.name = path;
  }

  transmit(bytes: Uint8Array): number {
    const wasOpen = this.fd >= 0;
    try {
      if (!wasOpen) this.fd = connect(unixAddress(this.name), this.#type);
    } catch (error) {
      if (!(error instanceof SystemError)) throw error;
      if (error.errno !== EPROTOTYPE || this.#type === STREAM) return -error.errno;
      this.#type = STREAM;
      return this.transmit(bytes);
    }
    const length = bytes.indexOf(NEWLINE);
    const count = send(this.fd, this.#type === DATAGRAM ? bytes.subarray(0, length) : bytes);
    if (count >= 0) return this.#type === DATAGRAM ? length + 1 : count;
    if (wouldBlock(count)) return count;
    // The daemon may have been restarted.
    this.close();
    return wasOpen ? this.transmit(bytes) : count;
  }

  close(): void {
    if (this.fd >= 0) close(this.fd);
    this.fd = -1;
  }
}
