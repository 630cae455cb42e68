// `check` accepts every command and every wrapper.conf that the manual shows.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { relative } from "node:path";
import { VERBS } from "../../../src/cli/verbs.ts";
import { filesUnder, ROOT } from "../../../scripts/build/tools.ts";
import { testOnce } from "../../support/box.ts";

const BLOCKS = [`${ROOT}/README.md`, ...filesUnder(`${ROOT}/docs`, ".md")].flatMap((path) =>
  [...readFileSync(path, "utf8").matchAll(/^```(\w+)\n(.*?)^```$/gms)]
    .map(([, language, text]) => ({ page: relative(ROOT, path), language, text }))
);

/** What a page may take for granted, and this machine lacks. */
const ELSEWHERE = new RegExp([
  "cannot run '",
  "does not exist|No such file|matches no file|is not a folder",
  "the start cache in \\S+ is missing",
  "cannot use 'app'",
  "there is no such CPU",
].join("|"));

const wordsOf = (line) =>
  line.match(/(?:"[^"]*"|'[^']*'|\S)+/g).map((word) =>
    word.replace(/"([^"]*)"|'([^']*)'/g, "$1$2")
  );

/** The arguments of each line that launches, with the block's CMD after an ENTRYPOINT. */
function launchesIn({ text }) {
  const lines = text.replaceAll("\\\n", " ").split("\n").map((line) => line.replace(/ +# .*/, ""));
  const command = JSON.parse(lines.find((line) => line.startsWith("CMD ["))?.slice(4) ?? "[]");
  return lines.flatMap((line) => {
    const [, keyword, rest] = line.match(/^(ENTRYPOINT |RUN |)(\[?"?wrapper-init\b.*)/) ?? [];
    if (!rest) return [];
    const [, ...args] = rest.startsWith("[") ? JSON.parse(rest) : wordsOf(rest);
    const verb = Object.hasOwn(VERBS, args[0]) ? VERBS[args.shift()] : undefined;
    if (verb && verb.group !== "launch") return [];
    return [keyword === "ENTRYPOINT " ? [...args, ...command] : args];
  });
}

/** What `check` finds wrong, less what only this machine lacks. */
async function complaints(box, page, args, env = {}) {
  const check = await box.finish([...box.init, "check", "--json", ...args], { env });
  if (!check.stdout) return [`${page}: ${args.join(" ")}: ${check.stderr}`];
  return JSON.parse(check.stdout).problems
    .filter(({ severity, message }) => severity !== "note" && !ELSEWHERE.test(message))
    .map(({ property, message }) => `${page}: ${args.join(" ")}: ${property}: ${message}`);
}

testOnce("check accepts the manual's commands", async (box) => {
  const conf = box.conf({ "java.mainclass": "Main" });
  const found = [];
  let count = 0;
  for (const block of BLOCKS.filter(({ language }) => /^(sh|dockerfile)$/.test(language))) {
    const [, properties] = block.text.match(/^ENV WRAPPER_INIT_PROPERTIES="([^"]*)"/m) ?? [];
    const env = { WRAPPER_INIT_PROPERTIES: properties?.replaceAll("\\\n", " ") ?? "" };
    for (const args of launchesIn(block)) {
      count++;
      const here = args.map((word) => word.endsWith("wrapper.conf") ? conf : word);
      found.push(...await complaints(box, block.page, here, env));
    }
  }
  assert.ok(count >= 15, `only ${count} commands were found`);
  assert.deepEqual(found, []);
});

testOnce("check accepts the manual's properties", async (box) => {
  const blocks = BLOCKS.filter(({ language }) => language === "properties");
  const found = [];
  for (const { page, text } of blocks) {
    const conf = box.write("wrapper.conf", `wrapper.java.mainclass=Main\n${text}`, 0o600);
    found.push(...await complaints(box, page, [conf]));
  }
  assert.ok(blocks.length >= 15, `only ${blocks.length} files were found`);
  assert.deepEqual(found, []);
});

testOnce("a mistake in an example would be found", async (box) => {
  const [args] = launchesIn({ text: "RUN wrapper-init train wrapper.init.cach=c -- true" });
  assert.match((await complaints(box, "page", args)).join(), /Did you mean wrapper.init.cache/);
});
