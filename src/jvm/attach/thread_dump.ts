// Reads HotSpot's thread dumps, in one pass over their lines.

interface JavaThread {
  name: string;
  /** Tells apart threads of one name. */
  id: string;
  /** As java.lang.Thread.State names it. */
  state: string;
  /** 0 before Java 11. */
  cpuSeconds: number;
  /** The innermost first. */
  frames: string[];
}

export interface ThreadDump {
  /** Without the JVM's own threads that run no Java, such as the collector's. */
  threads: JavaThread[];
  deadlocked: DeadlockedThread[];
}

interface DeadlockedThread {
  name: string;
  /** The lock's class. */
  lock: string;
  holder: string;
  frames: string[];
}

const MAX_FRAMES = 64;

export function parseThreadDump(text: string): ThreadDump {
  const dump: ThreadDump = { threads: [], deadlocked: [] };
  let section: "threads" | "cycle" | "stacks" = "threads";
  let thread: JavaThread | undefined;
  let waiter: DeadlockedThread | undefined;
  /** The stacks of a deadlock follow its cycle, in the same order. */
  let stacksSeen = 0;
  let frames: string[] = [];
  for (const line of text.split("\n")) {
    if (line.startsWith("\tat ")) {
      if (frames.length < MAX_FRAMES) frames.push(line.slice(4));
    } else if (line === "Found one Java-level deadlock:" && !thread) section = "cycle";
    else if (line.startsWith("Java stack information for") && waiter) section = "stacks";
    else if (section === "stacks") {
      if (line[0] === '"') frames = dump.deadlocked[stacksSeen++]?.frames ?? [];
    } else if (section === "cycle") {
      const holder = line.indexOf('which is held by "');
      if (line[0] === '"') {
        waiter = { name: line.slice(1, -2), lock: "a lock", holder: "", frames: [] };
        dump.deadlocked.push(waiter);
      } else if (waiter && holder >= 0) waiter.holder = line.slice(holder + 18, -1);
      else if (waiter) waiter.lock = line.match(/[( ]a ([^\s()]{1,200})\)/)?.[1] ?? waiter.lock;
    } else if (line[0] === '"') {
      // A name may hold quotes, and what follows it never does.
      const end = line.lastIndexOf('"');
      const field = (pattern: RegExp) => line.slice(end).match(pattern)?.[1] ?? "";
      thread = {
        name: line.slice(1, end || undefined),
        id: field(/ #(\d+)/),
        state: "",
        cpuSeconds: Number(field(/ cpu=(\d+)/)) / 1000,
        frames: frames = [],
      };
    } else if (thread && line.startsWith("   java.lang.Thread.State: ")) {
      thread.state = line.slice(27).split(" ", 1)[0];
      dump.threads.push(thread);
    } else if (line === "") thread = undefined;
  }
  return dump;
}

/** A line for each deadlocked thread, and with `withFrames` its stack. */
export function deadlockLines({ deadlocked }: ThreadDump, withFrames: boolean): string[] {
  return deadlocked.flatMap(({ name, lock, holder, frames }) => [
    `"${name}" waits for ${lock}, held by "${holder}"`,
    ...withFrames ? frames.map((frame) => `\tat ${frame}`) : [],
  ]);
}
