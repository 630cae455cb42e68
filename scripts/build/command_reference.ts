// docs/command-line.md, from the table of verbs and the help.

import { help } from "../../src/cli/help.ts";
import { type Verb, VERBS } from "../../src/cli/verbs.ts";
import { table } from "./property_reference.ts";

function verbsOf(group: Verb["group"]): string {
  const rows = Object.entries(VERBS).filter(([, verb]) => verb.group === group)
    .map(([name, { usage, summary }]) =>
      `| \`${usage ? `${name} ${usage}` : name}\` | ${summary} |`
    );
  return table(["Verb", "Effect"], rows);
}

/** The indented lines under one of the help's headings. */
function section(heading: string): string {
  const lines = help().split(`\n${heading}:\n`)[1].split("\n\n")[0];
  return ["```text", lines.replace(/^ {2}/gm, ""), "```"].join("\n");
}

export function commandReference(): string {
  return [
    "# The command line",
    "`deno task docs` generates this page from `src/cli/verbs.ts` and the help.",
    "## Forms",
    section("Usage"),
    "Each `name=value` is a [property](properties.md). The [README](../README.md#which-form-to-choose) " +
    "compares the forms, and [Life cycle](lifecycle.md#exit-codes) lists the exit codes.",
    "## Verbs that go before a form",
    verbsOf("launch"),
    "## Verbs that ask the running init",
    "Run them in the init's container, as with `docker exec`. They exit with 0 if the init has " +
    "answered and has accepted the request. [Containers](containers.md#asking-the-running-init) " +
    "has the details.",
    verbsOf("remote"),
    "## Other verbs",
    verbsOf("other"),
    "## Flags",
    section("Flags"),
  ].join("\n\n") + "\n";
}
