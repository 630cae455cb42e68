// The old spellings that Tanuki still obeys.

/** Each old name, and today's. Where a file has both, today's wins. */
export const OLD_NAMES: ReadonlyMap<string, string> = new Map([
  ["wrapper.anchor.poll_interval", "wrapper.anchorfile.poll_interval"],
  ["wrapper.command.poll_interval", "wrapper.commandfile.poll_interval"],
  ["wrapper.ntservice.description", "wrapper.description"],
  ["wrapper.ntservice.displayname", "wrapper.displayname"],
  ["wrapper.ntservice.name", "wrapper.name"],
  ["wrapper.ntservice.pausable", "wrapper.pausable"],
  ["wrapper.ntservice.pausable.stop_jvm", "wrapper.pausable.stop_jvm"],
]);

const SPELLINGS = new Map<string, readonly string[]>();
for (const [old, current] of OLD_NAMES) {
  SPELLINGS.set(old, [current, old]).set(current, [current, old]);
}

/** Every name of the same property, the one that wins first. Undefined if it has only one. */
export function spellingsOf(name: string): readonly string[] | undefined {
  return SPELLINGS.get(name);
}

/** The oldest form of the library path is one property. It replaces the whole numbered list. */
export const WHOLE_LIBRARY_PATH = "wrapper.java.library.path";
