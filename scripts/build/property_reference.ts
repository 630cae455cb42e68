// docs/properties.md, from the property table.

import { OLD_NAMES } from "../../src/config/table/aliases.ts";
import { SECTIONS } from "../../src/config/table/table.ts";
import { EVENTS } from "../../src/config/table/events.ts";
import { FORMS } from "../../src/config/form.ts";
import type { Row } from "../../src/config/table/row.ts";
import { NO_EFFECT, UNSUPPORTED, type Unused } from "../../src/config/table/unused.ts";
import { level, TIME_HINT } from "../../src/config/values/value_types.ts";

function row([name, fields]: [string, Row]): string {
  const defaults = [
    fields.default && `\`${fields.default}\``,
    fields.commandDefault && `(command: \`${fields.commandDefault}\`)`,
    fields.watchDefault && `(\`--watch\`: \`${fields.watchDefault}\`)`,
    fields.javaDefault && `(\`--jvm\`: \`${fields.javaDefault}\`)`,
  ].filter(Boolean).join(" ");
  const allowed = fields.type.allowed.replace(TIME_HINT, "").replace(
    level.allowed,
    "a [level](logging.md)",
  ).replaceAll("<", "\\<");
  const forms = fields.forms?.map((form) => FORMS[form].title.replace(/^--.*/, "`$&`")).join(", ");
  const meaning = fields.doc + (fields.elsewhere ? ` Elsewhere it only ${fields.elsewhere}.` : "");
  return `| \`${name}\` | ${defaults} | ${allowed} | ${forms ?? "all"} | ${meaning} |`;
}

export function table(headings: string[], rows: string[]): string {
  const line = (cells: string[]) => `| ${cells.join(" | ")} |`;
  return [line(headings), line(headings.map(() => "---")), ...rows].join("\n");
}

function reasons(groups: readonly Unused[]): string {
  const rows = groups.map((group) => `| ${names(group.names, "wrapper.")} | ${group.reason} |`);
  return table(["Properties", "Reason"], rows);
}

function names(list: readonly string[], prefix: string): string {
  return list.toSorted().map((name) => `\`${prefix}${name}\``).join(", ");
}

export function propertyReference(): string {
  return [
    "# Properties",
    "`deno task docs` generates this page from `src/config/table/`. A time may have a fraction " +
    'or a unit, as in `1.5`, `250ms` or `2m`. A default marked "command" applies to ' +
    "`wrapper-init -- COMMAND`.",
    '"Forms" says where a property works: with a CONF, under `--jvm` or `--watch`, or in all forms, a plain ' +
    "command included. `check` warns of one that is set elsewhere.",
    ...Object.entries(SECTIONS).flatMap(([title, rows]) => [
      `## ${title}`,
      table(
        ["Property", "Default", "Allowed", "Forms", "Meaning"],
        Object.entries<Row>(rows).map(row),
      ),
    ]),
    "## Events",
    `\`<event>\` is \`user_<n>\` or one of: ${names(EVENTS, "")}.`,
    "## Old names",
    "Where a file has both names, today's wins. An unnumbered `wrapper.java.library.path` " +
    "replaces the whole numbered list.",
    table(["Old", "Today"], [...OLD_NAMES].map(([old, name]) => `| \`${old}\` | \`${name}\` |`)),
    "## Accepted, with no effect",
    "These names, and the names below them that are not listed above, are accepted quietly.",
    reasons(NO_EFFECT),
    "## Not supported",
    "Each of these names, and of the names below them, gets one warning unless it is FALSE.",
    reasons(UNSUPPORTED),
  ].join("\n\n") + "\n";
}
