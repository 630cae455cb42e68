import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import * as fc from "fast-check";
import { run } from "../../../scripts/build/tools.ts";
import { manifestOf, withJar } from "../../../src/jvm/runtime/jar_file.ts";

const MAIN = `com.example.${"é".repeat(60)}.Main`;

/** A jar with a folded manifest line, and with more files than one block of its directory holds. */
async function withSample(use) {
  const folder = Deno.makeTempDirSync();
  try {
    mkdirSync(`${folder}/in`);
    for (let i = 0; i < 600; i++) writeFileSync(`${folder}/in/${i}${"n".repeat(200)}`, `file ${i}`);
    writeFileSync(`${folder}/manifest`, `Main-Class: ${MAIN}\n\nName: a\nMain-Class: other\n`);
    run(["jar", "cfm", "a.jar", "manifest", "-C", "in", "."], { cwd: folder });
    await use(`${folder}/a.jar`, readFileSync(`${folder}/a.jar`));
  } finally {
    Deno.removeSync(folder, { recursive: true });
  }
}

Deno.test("every entry of a jar is found, also with a script before it and a comment after", () => {
  return withSample((path, bytes) => {
    const commented = [...bytes.subarray(0, -2), 200, 0, ...Array(200).fill(32)];
    for (const content of [bytes, [35, 33, 10, ...bytes], commented]) {
      writeFileSync(path, Uint8Array.from(content));
      assert.equal(withJar(path, manifestOf).get("main-class"), MAIN);
      for (let i = 0; i < 600; i++) {
        const entry = withJar(path, (jar) => jar.read(`${i}${"n".repeat(200)}`));
        assert.equal(new TextDecoder().decode(entry), `file ${i}`);
      }
      assert.equal(withJar(path, (jar) => jar.has("MANIFEST.MF") || jar.has("META-INF/M")), false);
    }
  });
});

Deno.test("a zip64 jar is read", () => {
  return withSample((path, bytes) => {
    // The zip64 record and its locator go before the end record, whose own fields are then void.
    const end = bytes.length - 22;
    const added = Buffer.alloc(76);
    added.write("PK\x06\x06");
    bytes.copy(added, 40, end + 12, end + 16);
    bytes.copy(added, 48, end + 16, end + 20);
    added.write("PK\x06\x07", 56);
    bytes.fill(0xff, end + 8, end + 20);
    writeFileSync(path, Buffer.concat([bytes.subarray(0, end), added, bytes.subarray(end)]));
    assert.equal(withJar(path, manifestOf).get("main-class"), MAIN);
  });
});

Deno.test("a damaged jar never throws, and never yields an entry that it lacks", () => {
  return withSample(async (path, bytes) => {
    const nearEnd = fc.integer({ min: bytes.length - 40, max: bytes.length - 1 });
    const damage = fc.array(fc.tuple(fc.oneof(nearEnd, fc.nat(300)), fc.nat(255)), {
      maxLength: 4,
    });
    const property = fc.property(damage, (changes) => {
      const damaged = Uint8Array.from(bytes);
      for (const [at, value] of changes) damaged[at] = value;
      writeFileSync(path, damaged);
      withJar(path, manifestOf);
      assert.ok(!withJar(path, (jar) => jar.has("Absent.class")));
    });
    await fc.assert(property, { seed: 1, numRuns: 100 });
  });
});
