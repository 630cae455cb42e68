import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import * as fc from "fast-check";
import { localTimeIn } from "../../../src/os/clock.ts";
import { readZone } from "../../../src/os/zone_file.ts";

const ZONES = [
  ...["UTC", "Europe/Dublin", "America/Nuuk", "Australia/Lord_Howe", "Africa/Casablanca"],
  ...["Asia/Kathmandu", ":America/New_York", "/usr/share/zoneinfo/Pacific/Apia", "Etc/GMT+5"],
  ...["CET-1CEST,M3.5.0,M10.5.0/3", "<+0330>-3:30", "No/Where", ""],
];

Deno.test("local times agree with date(1), from 1970 to 2100", async () => {
  const moments = await fc.sample(fc.integer({ min: 0, max: 4.1e9 }), { seed: 1, numRuns: 300 });
  // The second before and the second of a change in New York.
  moments.push(1_710_053_999, 1_710_054_000);
  for (const TZ of ZONES) {
    const input = moments.map((seconds) => `@${seconds}\n`).join("");
    const { stdout } = spawnSync("date", ["-f-", "+%Y %m %d %H %M %S"], { input, env: { TZ } });
    const ours = moments.map((seconds) => Object.values(localTimeIn(TZ, 1000 * seconds)).join(" "));
    assert.deepEqual(ours, String(stdout).trimEnd().split("\n"), TZ);
  }
});

Deno.test("a zone file that is cut short is refused, and a damaged one cannot throw", async () => {
  const whole = readFileSync("/usr/share/zoneinfo/Asia/Shanghai");
  const path = Deno.makeTempFileSync();
  const read = (bytes) => (writeFileSync(path, bytes), readZone(path));
  for (let length = 0; length < whole.length; length++) {
    assert.equal(read(whole.subarray(0, length)), "unreadable", `${length} bytes`);
  }
  await fc.assert(
    fc.property(fc.nat(whole.length - 1), fc.nat(255), fc.integer(), (at, byte, seconds) => {
      const zone = read(Uint8Array.from(whole).fill(byte, at, at + 1));
      return zone === "unreadable" || Number.isInteger(zone.offsetAt(seconds) ?? 0);
    }),
    { seed: 1, numRuns: 500 },
  );
  Deno.removeSync(path);
  assert.equal(readZone(path), "absent");
});
