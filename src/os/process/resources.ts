// This process's resource limits and CPUs. Children inherit both.

import { Errno, must, syscall } from "../libc.ts";

const RLIM_INFINITY = 2n ** 64n - 1n;
/** The most CPUs that a kernel can be built for. */
const MAX_CPUS = 8192;

export const Resource = { data: 2, nproc: 6, nofile: 7, as: 9 } as const;

/** Infinity is no limit. */
interface Limit {
  soft: number;
  hard: number;
}

export function getLimit(resource: number): Limit {
  const values = new BigUint64Array(2);
  must(
    syscall("prlimit64", 0, resource, 0, new Uint8Array(values.buffer)),
    "Cannot read a resource limit",
  );
  const [soft, hard] = Array.from(values, (n) => n === RLIM_INFINITY ? Infinity : Number(n));
  return { soft, hard };
}

/** Returns 0 or minus the error. */
export function setLimit(resource: number, { soft, hard }: Limit): number {
  const values = BigUint64Array.from([soft, hard], (n) => n >= 2 ** 64 ? RLIM_INFINITY : BigInt(n));
  return syscall("prlimit64", 0, resource, new Uint8Array(values.buffer), 0);
}

/** Names the limit that an error comes from, and the remedy. Undefined if no limit causes it. */
export function limitBehind(errno: number): string | undefined {
  const soft = (resource: number, unit = 1) =>
    String(getLimit(resource).soft / unit).replace("Infinity", "unlimited");
  switch (errno) {
    case Errno.EAGAIN:
      return "The limit on processes is reached.  Raise the container's pids limit, or " +
        `'ulimit -u', which is ${soft(Resource.nproc)}.`;
    case Errno.EMFILE:
      return `The limit on open files is reached.  Raise 'ulimit -n', which is ${
        soft(Resource.nofile)
      }.`;
    case Errno.ENFILE:
      return "The machine's limit on open files is reached.  Raise fs.file-max.";
    case Errno.ENOMEM:
      return "The limit on memory is reached.  Raise the container's memory limit, or " +
        `'ulimit -v', which is ${soft(Resource.as, 1024)}.`;
  }
}

/** The CPUs that this process may run on, counted from 0. */
export function getCpus(): number[] {
  const mask = new Uint8Array(MAX_CPUS / 8);
  const size = must(
    syscall("sched_getaffinity", 0, mask.length, mask),
    "Cannot read the CPU affinity",
  );
  return [...Array(8 * size).keys()].filter((cpu) => mask[cpu >> 3] & 1 << (cpu & 7));
}

/** Throws a `SystemError`. */
export function setCpus(cpus: readonly number[]): void {
  const mask = new Uint8Array(MAX_CPUS / 8);
  for (const cpu of cpus) mask[cpu >> 3] |= 1 << (cpu & 7);
  must(syscall("sched_setaffinity", 0, mask.length, mask), "Cannot set the CPU affinity");
}

/** Runs `action` on other CPUs, so that a child that it starts has them from its first moment. */
export function onCpus<T>(cpus: readonly number[], action: () => T): T {
  const before = getCpus();
  setCpus(cpus);
  try {
    return action();
  } finally {
    setCpus(before);
  }
}
