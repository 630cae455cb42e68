// The Java programs that the tests and the benchmark run. They are compiled against Tanuki's own
// jar, as a user's application was.

import { mkdirSync, rmSync } from "node:fs";
import { makeIfStale } from "./cache.ts";
import { debian } from "./debian.ts";
import { filesUnder, javac, ROOT } from "./tools.ts";

export const FIXTURES = `${ROOT}/build/fixtures`;

export function tanuki(): { wrapper: string; jar: string; libraries: string } {
  const root = debian("tanuki");
  return {
    wrapper: `${root}/usr/sbin/wrapper`,
    jar: `${root}/usr/share/java/wrapper.jar`,
    libraries: `${root}/usr/lib/jni`,
  };
}

export function compileFixtures(): void {
  const sources = ["test/fixtures", "bench"].flatMap((at) => filesUnder(`${ROOT}/${at}`, ".java"));
  makeIfStale(FIXTURES, sources, () => {
    rmSync(FIXTURES, { recursive: true, force: true });
    mkdirSync(FIXTURES, { recursive: true });
    javac(sources, FIXTURES, ["-cp", tanuki().jar]);
  });
}
