// The sets of forms that a row can name. A row names a set by what its property needs, so a new form
// is added here and not to each row.

import type { FormName } from "../form.ts";

/** The init builds the whole Java command from the properties, and can read them again. */
export const BUILT: readonly FormName[] = ["conf"];
/** The init adds options to the Java command. */
export const OPTIONS: readonly FormName[] = ["conf", "java", "watch"];
/** The bridge is in the JVM, and the life cycle is Tanuki's. */
export const BRIDGED: readonly FormName[] = ["conf", "java"];
/** The init can ask the JVM how it is doing. */
export const WATCHED: readonly FormName[] = ["conf", "java", "watch"];
