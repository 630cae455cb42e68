import assert from "node:assert/strict";
import * as fc from "fast-check";
import { parseSchedule } from "../../../src/config/values/schedule.ts";
import { Agenda } from "../../../src/features/timers/agenda.ts";
import { nextFiring } from "../../../src/features/timers/calendar.ts";

const HOUR = 3600;
const DAY = 24 * HOUR;
const at = (text) => Date.parse(`${text}Z`) / 1000;
const show = (time) => new Date(1000 * time).toISOString().slice(0, 19);
const utc = () => 0;

function firings(text, from, count, offsetAt = utc) {
  let time = at(from);
  return Array.from(
    { length: count },
    () => show(time = nextFiring(parseSchedule(text), time, offsetAt)),
  );
}

Deno.test("an interval's fields, lists, ranges and steps", () => {
  // This is a Wednesday.
  const from = "2025-01-01T12:00:00";
  const expected = {
    "hour=4": ["01-02T04:00:00", "01-03T04:00:00"],
    " Hour = 3 ;minute=55;": ["01-02T03:55:00", "01-03T03:55:00"],
    "day-of-week=2; hour=3; minute=55": ["01-06T03:55:00", "01-13T03:55:00"],
    "second=*/5": ["01-01T12:00:05", "01-01T12:00:10"],
    "minute=45, 15": ["01-01T12:15:00", "01-01T12:45:00", "01-01T13:15:00"],
    "minute=33/20": ["01-01T12:33:00", "01-01T12:53:00", "01-01T13:33:00"],
    "hour=9-17/4": ["01-01T13:00:00", "01-01T17:00:00", "01-02T09:00:00"],
    "hour=23-1": ["01-01T23:00:00", "01-02T00:00:00", "01-02T01:00:00", "01-02T23:00:00"],
    "day-of-week=SAT-Sunday": ["01-04T00:00:00", "01-05T00:00:00", "01-11T00:00:00"],
    "hour=3; second=30": ["01-02T03:00:30", "01-03T03:00:30"],
  };
  for (const [text, times] of Object.entries(expected)) {
    assert.deepEqual(firings(text, from, times.length), times.map((time) => `2025-${time}`), text);
  }
});

Deno.test("a bad interval is explained", () => {
  const expected = {
    "hour=24": /hour must be 0 to 23/,
    "day-of-week=0": /Sunday is 1/,
    "day-of-week=mo": /SUN to SAT/,
    "minute=1e1": /minute must be/,
    "second=*/0": /step must be 1 to 60/,
    "minute=*/90": /step must be 1 to 60/,
    "minute=1 5": /cannot be read/,
    "hour=": /cannot be read/,
    "hour=*-4": /cannot be read/,
    "hour=3, minute=5": /one field/,
    "0 4 * * *": /one field/,
    "month=1": /one field/,
    "hour=1; hour=2": /twice/,
    ";": /No field/,
  };
  for (const [text, reason] of Object.entries(expected)) assert.match(parseSchedule(text), reason);
});

Deno.test("only a daily timer makes up the skipped hour and skips the repeated one", () => {
  const summer = [at("2025-03-30T01:00:00"), at("2025-10-26T01:00:00")];
  const berlin = (time) => time >= summer[0] && time < summer[1] ? 2 * HOUR : HOUR;
  const times = (text, day) =>
    firings(text, `2025-${day}T00:00:00`, 2, berlin).map((time) => time.slice(8, 16));
  assert.deepEqual(times("hour=2; minute=30", "03-30"), ["30T01:00", "31T00:30"]);
  assert.deepEqual(times("hour=2; minute=*/30", "03-30"), ["31T00:00", "31T00:30"]);
  assert.deepEqual(times("hour=2; minute=30", "10-26"), ["26T00:30", "27T01:30"]);
  assert.deepEqual(times("minute=30", "10-26"), ["26T00:30", "26T01:30"]);
});

/** Looks at every second, as a person would who watched the clock on the wall. */
function walk(schedule, start, after, offsetAt) {
  const matches = (local) =>
    schedule.seconds.includes(local % 60) &&
    schedule.minutes.includes(Math.floor(local / 60) % 60) &&
    schedule.hours.includes(Math.floor(local / HOUR) % 24) &&
    schedule.days.includes(new Date(1000 * local).getUTCDay() + 1);
  let latest = start + offsetAt(start);
  for (let time = start + 1;; time++) {
    const local = time + offsetAt(time);
    let fires = !schedule.isDaily && matches(local);
    while (latest < local) fires = matches(++latest) && schedule.isDaily || fires;
    if (fires && time > after) return time;
  }
}

Deno.test("the calendar agrees with a walk over every second", async () => {
  const field = (name, min, max) => {
    const n = fc.integer({ min, max });
    const step = fc.integer({ min: 1, max });
    const item = fc.oneof(
      n,
      step.map((by) => `*/${by}`),
      fc.tuple(n, step).map((parts) => parts.join("/")),
      fc.tuple(n, n).map((ends) => ends.join("-")),
    );
    return fc.option(fc.array(item, { minLength: 1, maxLength: 2 }).map((l) => `${name}=${l}`), {
      freq: 2,
    });
  };
  const intervals = fc.tuple(
    field("day-of-week", 1, 7),
    field("hour", 0, 23),
    field("minute", 0, 59),
    field("second", 0, 59),
  ).map((terms) => terms.filter(Boolean).join(";")).filter(Boolean);
  await fc.assert(
    fc.property(
      intervals,
      fc.integer({ min: at("2024-01-01T00:00:00"), max: at("2040-01-01T00:00:00") }),
      fc.integer({ min: -48, max: 56 }),
      fc.constantFrom(HOUR, -HOUR, HOUR / 2, -HOUR / 2, 2 * HOUR, -2 * HOUR),
      fc.integer({ min: -2 * HOUR, max: 2 * HOUR }),
      fc.integer({ min: -3 * HOUR, max: 3 * HOUR }),
      (text, around, quarters, shift, changeLead, lookLead) => {
        const schedule = parseSchedule(text);
        // The clocks change close to a firing, where it matters.
        const change = nextFiring(schedule, around, () => 900 * quarters) + changeLead;
        const offsetAt = (time) => 900 * quarters + (time >= change ? shift : 0);
        const after = change + lookLead;
        assert.equal(
          nextFiring(schedule, after, offsetAt),
          walk(schedule, change - 4 * HOUR, after, offsetAt),
        );
      },
    ),
    { seed: 13, numRuns: 500 },
  );
});

function agendaOf(intervals, start, maxCatchup) {
  const timers = intervals.map((text) => ({ text, schedule: parseSchedule(text) }));
  const agenda = new Agenda(timers, at(`2025-01-02T${start}`), maxCatchup, utc);
  return (time, days = 0) => {
    const taken = [];
    for (let due; (due = agenda.take(at(`2025-01-02T${time}`) + days * DAY));) {
      taken.push(`${due.isMissed ? "missed " : ""}${due.timer.text}`);
    }
    return taken;
  };
}

Deno.test("after a jump forward, what max_catchup reaches fires in order", () => {
  const look = agendaOf(["second=10,50", "second=30"], "12:00:10", 60);
  assert.deepEqual(look("12:00:29"), []);
  assert.deepEqual(look("12:01:00"), ["second=30", "second=10,50"]);
  assert.deepEqual(look("12:00:30", 400), [
    "missed second=10,50",
    "missed second=30",
    "second=30",
    "second=10,50",
    "second=10,50",
    "second=30",
  ]);
});

Deno.test("with no catching up, a firing on time still counts", () => {
  const look = agendaOf(["second=*/5"], "12:00:00", 0);
  assert.deepEqual([look("12:00:05"), look("12:00:21")], [["second=*/5"], ["missed second=*/5"]]);
});

Deno.test("after a jump back timers go on, and a daily one repeats only after a long jump", () => {
  const look = agendaOf(["hour=4", "minute=0"], "03:59:00", 60);
  assert.deepEqual(look("04:00:00"), ["hour=4", "minute=0"]);
  assert.deepEqual([look("03:59:58"), look("04:00:00")], [[], ["minute=0"]]);
  assert.deepEqual([look("03:59:58", -1), look("04:00:00", -1)], [[], ["hour=4", "minute=0"]]);
});
