// The packets between the init and the JVM: one code byte, text, and a NUL.

import { concat, fromBytes, toCString } from "../../os/text.ts";

export const Code = {
  START: 100,
  STOP: 101,
  RESTART: 102,
  PING: 103,
  STOP_PENDING: 104,
  START_PENDING: 105,
  STARTED: 106,
  STOPPED: 107,
  JAVA_PID: 108,
  KEY: 110,
  BAD_KEY: 111,
  LOW_LOG_LEVEL: 112,
  PROPERTIES: 115,
  /** Plus the level, from 1 for DEBUG. */
  LOG: 116,
  LOG_FILE: 134,
  CHECK_DEADLOCK: 135,
  DEADLOCK: 136,
  PAUSE: 138,
  RESUME: 139,
  GC: 140,
  FIRE_USER_EVENT: 141,
  SUSPEND_TIMEOUTS: 144,
  RESUME_TIMEOUTS: 145,
  /** The built-in bridge's own: one application argument, before START. */
  ARGUMENT: 200,
  /** The built-in bridge's own: asks for a thread dump. */
  DUMP: 201,
  /** The built-in bridge's own: asks for the JVM's figures, and carries them back. */
  METRICS: 202,
  /** The built-in bridge's own: one `name=value`, before START. */
  SYSTEM_PROPERTY: 203,
  /**
   * The built-in bridge's own: the exit code, in place of 0, of a JVM that is told to stop. From the
   * JVM, it says that the application exits with a code of its own instead, and is answered with 0.
   */
  STOPPED_EXIT_CODE: 209,
  /** The built-in bridge's own: the words that start the init's program, one a line. */
  OWN_PROGRAM: 210,
} as const;

export interface Packet {
  code: number;
  text: string;
}

export function encodePacket(code: number, text: string): Uint8Array {
  return concat([Uint8Array.of(code), toCString(text.replaceAll("\0", ""))]);
}

/** The first whole packet, and what follows it. */
export function decodePacket(bytes: Uint8Array): [Packet, Uint8Array] | undefined {
  const end = bytes.indexOf(0, 1);
  if (end < 0) return undefined;
  return [{ code: bytes[0], text: fromBytes(bytes.subarray(1, end)) }, bytes.subarray(end + 1)];
}

/** Tabs separate the entries, so a tab within one is doubled. */
export function encodeProperties(entries: ReadonlyMap<string, string>): string {
  return [...entries].map(([name, text]) => `${name}=${text}`.replaceAll("\t", "\t\t")).join(
    "\t",
  );
}
