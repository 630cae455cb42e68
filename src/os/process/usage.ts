// How much memory and CPU time a process has used.

import { libc, syscall } from "../libc.ts";
import { OWN_PID } from "../self.ts";
import { processStat } from "./process_table.ts";
import { pidInProc } from "./processes.ts";

const AT_PAGESZ = 6;
/** /proc counts time in hundredths of a second on every supported machine. */
const TICKS_PER_SECOND = 100;

export interface ProcessUsage {
  userSeconds: number;
  systemSeconds: number;
  residentBytes: number;
  virtualBytes: number;
  threads: number;
}

/** Undefined if there is no such process, or if /proc belongs to another PID namespace. */
export function processUsage(pid: number | null | undefined): ProcessUsage | undefined {
  const stat = pid && pidInProc() === OWN_PID ? processStat(pid) : undefined;
  if (!stat) return undefined;
  return {
    userSeconds: stat.userTicks / TICKS_PER_SECOND,
    systemSeconds: stat.systemTicks / TICKS_PER_SECOND,
    threads: stat.threads,
    virtualBytes: stat.virtualBytes,
    residentBytes: stat.residentPages * libc.getauxval(AT_PAGESZ),
  };
}

/** The fields of `struct rusage` that follow its two times, in order. */
const COUNTERS = "maxrss ixrss idrss isrss minflt majflt nswap inblock oublock msgsnd msgrcv " +
  "nsignals nvcsw nivcsw";

interface OwnUsage {
  userSeconds: number;
  systemSeconds: number;
  counters: [name: string, value: number][];
}

/** From getrusage(2), so it needs no /proc. */
export function ownUsage(): OwnUsage {
  const record = new BigInt64Array(18);
  syscall("getrusage", 0, new Uint8Array(record.buffer));
  const [userWhole, userMicro, systemWhole, systemMicro, ...values] = Array.from(record, Number);
  return {
    userSeconds: userWhole + userMicro / 1e6,
    systemSeconds: systemWhole + systemMicro / 1e6,
    counters: COUNTERS.split(" ").map((name, i) => [name, values[i]]),
  };
}
