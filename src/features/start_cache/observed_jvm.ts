// How a JVM was really started, which only its process shows if a script came between.

import { type JavaCommandLine, parseJavaCommandLine } from "../../jvm/command/java_command_line.ts";
import { foreignIdsOf, withFileRights } from "../../os/fs/file_rights.ts";
import { readLink } from "../../os/fs/file_system.ts";
import { readSmallFile } from "../../os/fs/files.ts";
import { basename } from "../../os/fs/paths.ts";

export interface ObservedJvm {
  program: string;
  folder: string;
  line: JavaCommandLine;
}

/** Undefined if it has ended, or its program is not `java`. */
export function observeJvm(pid: number): ObservedJvm | undefined {
  return withFileRights(foreignIdsOf(pid), () => {
    const [argv, environment] = ["cmdline", "environ"].map((name) =>
      readSmallFile(`/proc/${pid}/${name}`)?.split("\0").slice(0, -1) ?? []
    );
    // The links are read last, because a process that is ending loses them together with the lists.
    const [folder, program] = ["cwd", "exe"].map((name) => readLink(`/proc/${pid}/${name}`));
    if (!folder || !program || basename(program) !== "java") return undefined;
    return {
      program,
      folder,
      line: parseJavaCommandLine({ argv: argv.with(0, program), environment }, folder),
    };
  });
}
