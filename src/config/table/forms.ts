// The forms in which the init runs, and the sets of them that a row can name. A row names a set by
// what its property needs, so a new form is added here and not to each row.

/** What the init runs: a wrapper.conf's JVM, a java command as typed, or any other command. */
export type Form = "conf" | "java" | "command";

/** Each form as the manual names it. */
export const FORM_NAMES: Record<Form, string> = {
  conf: "CONF",
  java: "--jvm",
  command: "a command",
};

/** The init builds the whole Java command from the properties, and can read them again. */
export const BUILT: readonly Form[] = ["conf"];
/** The init adds options to the Java command. */
export const OPTIONS: readonly Form[] = ["conf", "java"];
/** The bridge is in the JVM, and the life cycle is Tanuki's. */
export const BRIDGED: readonly Form[] = ["conf", "java"];
/** The init can ask the JVM how it is doing. */
export const WATCHED: readonly Form[] = ["conf", "java"];
