import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { test } from "../../support/box.ts";

// Through `check`, since decoding is the engines' work and they differ.
const text = (value) => `wrapper.java.mainclass=Main\nwrapper.app.parameter.1=${value}\n`;
const bytes = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));
const legacy = (header, hex) =>
  bytes(`${header}\n`, text("").trimEnd(), Buffer.from(hex, "hex"), "\n");
const utf16 = (content) => Buffer.from(content, "utf16le");

function utf32(content) {
  return Buffer.from(Uint32Array.from(content, (character) => character.codePointAt(0)).buffer);
}

const files = {
  "UTF-8": [text("é日"), "é日"],
  "UTF-8 with a BOM": [`\ufeff${text("é")}`, "é"],
  "a BOM that outranks a stale declaration": [`\ufeff#encoding=GBK\n${text("é")}`, "é"],
  "UTF-16LE": [utf16(`\ufeff#encoding=UTF-8\r\n${text("é日")}`), "é日"],
  "UTF-16BE": [utf16(`\ufeff${text("é日")}`).swap16(), "é日"],
  "UTF-16 with no BOM": [utf16(text("é")), "é"],
  "UTF-32LE": [utf32(`\ufeff${text("é日😀")}`), "é日😀"],
  "UTF-32BE": [utf32(`\ufeff${text("é日😀")}`).swap32(), "é日😀"],
  "UTF-32LE with no BOM": [utf32(text("é😀")), "é😀"],
  "UTF-32BE with no BOM": [utf32(text("é😀")).swap32(), "é😀"],
  "GBK": [legacy("#encoding=GBK", "d6d0cec4"), "中文"],
  "Shift_JIS with a backslash byte": [legacy("@encoding=Shift_JIS", "955c"), "表"],
  "Java's name for it": [legacy("#encoding=MS932", "955c"), "表"],
  "windows-1252": [legacy("#encoding=windows-1252", "80e9"), "€é"],
  "undeclared bytes in comments": [
    bytes("# ", [0xd6, 0xd0], "\n", text("a #").trimEnd(), [0xe9], "\n"),
    "a",
  ],
  "undeclared bytes in a property with no effect": [
    bytes("wrapper.description=", [0xe9], "\n", text("a")),
    "a",
  ],
  "CRLF": [text("a").replaceAll("\n", "\r\n"), "a"],
  "CR alone": [text("a").replaceAll("\n", "\r"), "a"],
  "no-break spaces and a DOS end mark": [`${text("\u00a0a\u00a0")}\x1a`, "a"],
};

async function check(box, ...args) {
  return JSON.parse((await box.finish([...box.init, "check", "--json", ...args])).stdout);
}

test("a file reads the same however it was saved, included or not", async (box) => {
  box.write("outer.conf", "#include.required wrapper.conf");
  for (const [name, [content, value]] of Object.entries(files)) {
    box.write("wrapper.conf", content);
    const { main, problems } = await check(box, name.length % 2 ? "wrapper.conf" : "outer.conf");
    assert.deepEqual({ main, problems }, { main: ["Main", value], problems: [] }, name);
  }
});

test("a parameter file has its own encoding", async (box) => {
  box.write("wrapper.conf", `${text("a")}wrapper.app.parameter_file=more`);
  for (const content of [utf16("\ufeffé\r\n"), bytes("@encoding=windows-1252\r\n", [0xe9])]) {
    box.write("more", content);
    assert.deepEqual((await check(box, "wrapper.conf")).main, ["Main", "a", "é"]);
  }
});

test("a value in an undeclared encoding is an error that names the cause", async (box) => {
  box.write("wrapper.conf", legacy("#", "e9"));
  const [problem] = (await check(box, "wrapper.conf")).problems;
  assert.deepEqual([problem.severity, problem.line], ["error", 3]);
  assert.match(problem.message, /Save the file as UTF-8, or name its encoding/);
});

test("UTF-8 that is declared as something else gets a warning", async (box) => {
  box.write("wrapper.conf", `#encoding=windows-1252\n${text("é")}`);
  assert.match((await check(box, "wrapper.conf")).problems[0].message, /looks like UTF-8/);
});
