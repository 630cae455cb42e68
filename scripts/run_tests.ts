// deno task test [FILE ...] [--filter TEXT]: fetches what the tests need, and runs them.

import { spawnSync } from "node:child_process";
import { readFileSync, rmSync } from "node:fs";
import { buildApps } from "./build/apps.ts";
import { BUNDLE_NAMES, debian } from "./build/debian.ts";
import { compileFixtures } from "./build/fixtures.ts";
import { ROOT } from "./build/tools.ts";

// Here, once, since the test files run in parallel.
BUNDLE_NAMES.forEach(debian);
compileFixtures();
// The real applications need Maven, so they run only when they are named.
const wantsApps = Deno.args.some((word) => word.includes("test/apps"));
if (wantsApps) buildApps();
const selection = [...wantsApps ? [] : ["--ignore=test/apps"], ...Deno.args];

const report = `${ROOT}/build/tests.xml`;
rmSync(report, { force: true });
const { status } = spawnSync(
  Deno.execPath(),
  ["test", "-A", "--no-check", "--parallel", `--junit-path=${report}`, ...selection],
  { cwd: ROOT, stdio: "inherit" },
);
const xml = readFileSync(report, "utf8");
const count = (tag: string) => xml.match(new RegExp(`<${tag}[ />]`, "g"))?.length ?? 0;
const [failures, skipped] = [count("(failure|error)"), count("skipped")];
const passed = count("testcase") - failures - skipped;
// A file that cannot be loaded fails the run without appearing in the report.
console.log(`${passed} passed, ${failures || Number(status !== 0)} failed, ${skipped} skipped`);
if (skipped > 0 && Deno.env.get("CI")) console.error("In CI a skipped test is a failure.");
Deno.exit(status !== 0 || skipped > 0 && Deno.env.get("CI") ? 1 : 0);
