// The value of wrapper.init.probe.<n>.url.

import { toBytes } from "../../os/text.ts";
import { withoutQuotes } from "../language/quotes.ts";
import type { ValueType } from "./value_types.ts";

export interface ProbeUrl {
  /** A name or an address, without brackets. */
  host: string;
  port: number;
  /** The host and port as typed, for the Host header. */
  authority: string;
  /** The path and query to ask for. Undefined for `tcp://`, which only connects. */
  target: string | undefined;
}

const URL_PARTS =
  /^(http|tcp):\/\/((?:\[([\da-f:.]+)\]|([\w.-]+))(?::(\d+))?)([/?][^#]*)?(#.*)?$/is;

/** Spaces and line ends would otherwise break up the request. */
function percentEncoded(target: string): string {
  return target.replace(
    /[^!-~]+/g,
    (run) => Array.from(toBytes(run), (byte) => `%${byte.toString(16).padStart(2, "0")}`).join(""),
  );
}

/** Going on without a mistyped probe would report a broken application as ready. */
export const probeUrl: ValueType<ProbeUrl> = {
  allowed: "http://HOST[:PORT][/PATH] or tcp://HOST:PORT; for HTTPS or a login, use a command",
  parse(text) {
    const parts = withoutQuotes(text).match(URL_PARTS);
    if (!parts) return { fatal: true };
    const [, scheme, authority, bracketed, name, digits, path = "/"] = parts;
    const isHttp = scheme.toLowerCase() === "http";
    const port = Number(digits ?? (isHttp ? 80 : 0));
    if (port < 1 || port > 65535 || !isHttp && path !== "/") return { fatal: true };
    const target = isHttp ? percentEncoded(path.startsWith("/") ? path : `/${path}`) : undefined;
    return { value: { host: bracketed ?? name, port, authority, target } };
  },
};
