// Finds texts on which a regular expression is slow. Work is counted in the engine's steps.

import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { readFileSync, writeFileSync } from "node:fs";
import { parseRegExpLiteral } from "@eslint-community/regexpp";
import ts from "typescript";
import { cached, sha256 } from "../../scripts/build/cache.ts";
import { quickjsSource, STRICT } from "../../scripts/build/quickjs.ts";
import { run } from "../../scripts/build/tools.ts";

/** In the order of their bits in libregexp.h. */
const FLAGS = "gimsuy";
const CHARACTERS = [..."aA1 \t\r\n/.-_:=\"'\\%#@$|,;*[]{}()<>!\0é"];
/** Most patterns fail at one of these, and failing is what makes a pattern go back. */
const ENDINGS = ["", "\0", " \n\n!\0 !", CHARACTERS.toReversed().join("")];
const SAMPLES = 12;

function loadEngine() {
  const source = quickjsSource();
  const counter = `${import.meta.dirname}/regex_steps.c`;
  const original = readFileSync(`${source}/libregexp.c`, "utf8");
  const counting = original.replace(/(#define INTERRUPT_COUNTER_INIT) \d+/, "$1 1");
  assert.notEqual(counting, original);
  const key = sha256(counting, readFileSync(counter)).slice(0, 16);
  const library = cached(`regex-steps-${key}`, (cwd) => {
    writeFileSync(`${cwd}/counting.c`, counting);
    const gcc = ["gcc", "-O1", "-fPIC", "-D_GNU_SOURCE", "-funsigned-char", "-isystem", source];
    run([...gcc, ...STRICT, "-c", counter], { cwd });
    run([...gcc, "-shared", "counting.c", `${source}/libunicode.c`, "regex_steps.o"], { cwd });
    return `${cwd}/a.out`;
  });
  return Deno.dlopen(library, {
    compile_pattern: { parameters: ["buffer", "i32"], result: "pointer" },
    count_steps: { parameters: ["pointer", "buffer", "i32", "i32"], result: "i32" },
  });
}

const engine = loadEngine();

/** The regular expressions that a TypeScript file has as literals. */
export function literalsIn(path) {
  const found = [];
  const visit = (node) => {
    if (ts.isRegularExpressionLiteral(node)) found.push(node.text);
    ts.forEachChild(node, visit);
  };
  visit(ts.createSourceFile(path, readFileSync(path, "utf8"), ts.ScriptTarget.Latest));
  return found;
}

/** A text that matches, but for the pattern's assertions. Each loop's span is added to `loops`. */
function extend(text, node, pick, loops) {
  const along = (nodes) => nodes.reduce((sofar, next) => extend(sofar, next, pick, loops), text);
  if (node.type === "Assertion" || node.type === "Backreference") return text;
  if (node.alternatives) return along(pick(node.alternatives).elements);
  if (node.type === "Character") return text + String.fromCodePoint(node.value);
  if (node.type === "Quantifier") {
    const longer = along(Array(Math.max(node.min, pick([0, 1, 1, 1]))).fill(node.element));
    if (node.max > 1) loops.push([text.length, longer.length]);
    return longer;
  }
  const set = new RegExp(node.raw, node.raw.includes("\\p") ? "u" : "");
  const own = [...node.raw].filter((character) => set.test(character));
  return text + (pick([...own, ...CHARACTERS.filter((character) => set.test(character))]) ?? "");
}

/** Each is a start, a part to repeat, and an ending. */
function shapesFor(pattern) {
  let seed = 17;
  const pick = (choices) => choices[(seed = seed * 48271 % 0x7fffffff) % choices.length];
  const shapes = new Map();
  for (let i = 0; i < SAMPLES; i++) {
    const loops = [];
    const text = extend("", pattern, pick, loops);
    for (const [from, to] of loops) {
      const start = text.slice(0, from);
      const parts = [text.slice(from, to), text.slice(0, to), text.slice(from, to + 2), start];
      // A loop may also take what an earlier or a later part of the pattern would.
      parts.push(text.slice(Math.max(0, from - 1), from), text.slice(to, to + 1), " ");
      for (const part of parts.filter(Boolean)) {
        for (const end of ENDINGS) shapes.set(`${start}\x01${part}\x01${end}`, [start, part, end]);
      }
    }
  }
  return [...shapes.values()];
}

/** The shape that costs more than 20 times the steps at ten times the size, if one is found. */
export function slowShapeFor(literal) {
  const { pattern, flags } = parseRegExpLiteral(literal);
  const bits = [...FLAGS].reduce((sum, flag, bit) => sum | flags.raw.includes(flag) << bit, 0);
  const compiled = engine.symbols.compile_pattern(Buffer.from(`${pattern.raw}\0`), bits);
  assert.ok(compiled, `QuickJS cannot compile ${literal}`);
  const steps = ([start, part, end], size, most) => {
    const text = start + part.repeat(size / part.length) + end;
    return engine.symbols.count_steps(compiled, Buffer.from(text, "utf16le"), text.length, most);
  };
  const suspects = shapesFor(pattern).map((shape) => ({ shape, cost: steps(shape, 400, 50_000) }))
    .sort((a, b) => b.cost - a.cost).slice(0, 3);
  return suspects.find(({ shape }) => {
    // Long enough that a loop with a bound, such as {1,512}, has reached it.
    const allowed = 20 * Math.max(3000, steps(shape, 3000, 2_000_000));
    return allowed > 40_000_000 || steps(shape, 30_000, allowed) > allowed;
  })?.shape;
}
