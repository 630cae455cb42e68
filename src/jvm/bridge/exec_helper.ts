// What WrapperManager.exec cannot do in Java. The JVM runs these as `wrapper-init --internal NAME`.

import { read, writeAll } from "../../os/fs/files.ts";
import { describeErrno } from "../../os/libc.ts";
import { execFile } from "../../os/process/exec.ts";
import { inheritedEnvironment, inheritedSignals } from "../../os/process/inherited.ts";
import { leadNewGroup, signalGroup } from "../../os/process/processes.ts";
import { Signal } from "../../os/process/signal_names.ts";
import { setHandler, SIG_DFL, unblockSignals } from "../../os/process/signals.ts";
import { OWN_PID } from "../../os/self.ts";
import { printable } from "../../os/text.ts";

const CANNOT_RUN = 126;

/** `lead|join PROGRAM ARGV...`: prints its pid, waits until the JVM sends a byte, and becomes the program. */
export function execChild([group, program, ...argv]: string[]): number {
  if (group === "lead") leadNewGroup();
  if (writeAll(1, `${OWN_PID}\n`) < 0 || read(0, new Uint8Array(1)) !== 1) return CANNOT_RUN;
  // An engine ignores these two for its own sake, and the program would inherit that.
  const { ignored } = inheritedSignals();
  setHandler([Signal.PIPE, Signal.XFSZ].filter((signal) => !ignored.includes(signal)), SIG_DFL);
  unblockSignals();
  const failure = execFile(program, argv, inheritedEnvironment());
  writeAll(2, `Cannot run '${printable(program)}': ${describeErrno(failure)}.\n`);
  return CANNOT_RUN;
}

/** `TERM|KILL GROUP`. */
export function execSignal([name, group]: string[]): number {
  // A stopped process needs CONT to act on TERM.
  const signals = name === "KILL" ? [Signal.KILL] : [Signal.TERM, Signal.CONT];
  return signals.map((signal) => signalGroup(Number(group), signal))[0] ? 0 : 1;
}
