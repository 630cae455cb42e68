import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { dirname, relative, resolve } from "node:path";
import { commandReference } from "../../scripts/build/command_reference.ts";
import { filesUnder, ROOT } from "../../scripts/build/tools.ts";

const PAGES = [`${ROOT}/README.md`, `${ROOT}/CHANGELOG.md`, ...filesUnder(`${ROOT}/docs`, ".md")];
const textOf = (path) => readFileSync(path, "utf8");

Deno.test("every link in the manual leads to a file and a heading", () => {
  const anchorsOf = (path) =>
    textOf(path).match(/(?<=^#+ ).*/gm).map((title) =>
      title.toLowerCase().replace(/[^\w -]/g, "").replaceAll(" ", "-")
    );
  const broken = PAGES.flatMap((page) =>
    [...textOf(page).matchAll(/\]\((?!https:)([^)#]*)(?:#([^)]*))?\)/g)].filter(
      ([, file, anchor]) => {
        const target = file ? resolve(dirname(page), file) : page;
        return !existsSync(target) || anchor && !anchorsOf(target).includes(anchor);
      },
    ).map(([link]) => `${page}: ${link}`)
  );
  assert.deepEqual(broken, []);
});

Deno.test("every message that the troubleshooting page quotes is in the source", () => {
  const source = [".ts", ".java"].flatMap((kind) => filesUnder(`${ROOT}/src`, kind)).map(textOf)
    .join("\n")
    .replace(/["`] \+\s+["`]/g, "");
  const symptoms = textOf(`${ROOT}/docs/troubleshooting.md`).match(/(?<=^\| `)[^`]* [^`]*/gm);
  // These are put together from parts, or are the JVM's own words.
  const composed = /^(Cannot send TERM|Out of memory|probe 1|Picked up|The limit on processes)/;
  assert.ok(symptoms.length > 15);
  assert.deepEqual(symptoms.filter((text) => !composed.test(text) && !source.includes(text)), []);
});

Deno.test("the README's table lists every page", () => {
  const readme = textOf(PAGES[0]);
  const missing = PAGES.slice(2).filter((page) => !readme.includes(`](${relative(ROOT, page)})`));
  assert.deepEqual(missing, []);
});

Deno.test("the command line's reference is up to date", () => {
  assert.equal(textOf(`${ROOT}/docs/command-line.md`), commandReference(), "run: deno task docs");
});
