import assert from "node:assert/strict";
import { procField } from "../../../scripts/build/observe.ts";
import { assertInOrder, simple, test, testOnce } from "../../support/box.ts";
import { until } from "../../support/process.ts";
import { onEvent, script } from "../../support/reactions.ts";

const IDLE = "echo up; exec sleep 999";
const TOKYO = 9 * 3600;

const timer = (n, interval, action) => ({
  [`timer.${n}.interval`]: interval,
  [`timer.${n}.action`]: action,
});

/** The seconds by which a logged time is ahead of UTC, to the nearest half hour. */
function offsetOf(log) {
  const [, date, time] = log.match(/(\d{4}\/\d\d\/\d\d) (\d\d:\d\d:\d\d)/);
  const logged = Date.parse(`${date.replaceAll("/", "-")}T${time}Z`);
  return 1800 * Math.round((logged - Date.now()) / 1_800_000) + 0;
}

test("timers run their actions in order, and restart by default", async (box) => {
  const init = box.start({
    ...simple("forever", "@again", "exit:0"),
    ...timer(1, "second=*/2", "DEBUG, USER_4"),
    ...timer(2, "second=*/2", undefined),
    ...timer(3, "second=*", "NONE"),
    ...timer(5, "second=*", "SHUTDOWN"),
    ...onEvent("user_4", ["touch", "fired"]),
    max_failed_invocations: 999,
  });
  await init.waitFor("Launching", 2);
  await box.waitForFile("fired");
  assertInOrder(init.stdout, "Timer 1 fired.  Debugging.", "user event 4", "2 fired.  Restarting");
  assert.deepEqual([init.count("Timer 3"), init.count("Timer 5")], [0, 0]);
});

test("a timer's SHUTDOWN is a clean stop", async (box) => {
  const init = box.run(script(IDLE, timer(1, "second=*", "SHUTDOWN")));
  assert.deepEqual([await init.exit(), init.count("Timer 1 fired.  Shutting down.")], [0, 1]);
});

test("timers follow wrapper.timezone", async (box) => {
  // Two hours, in case the next one is about to begin.
  const hours = (offset) => [0, 1].map((n) => (new Date().getUTCHours() + offset + n) % 24);
  const init = box.run(script(IDLE, {
    timezone: "Asia/Tokyo",
    ...timer(1, `hour=${hours(0)}; minute=*; second=*`, "DEBUG"),
    ...timer(2, `hour=${hours(9)}; minute=*; second=*`, "DEBUG"),
  }));
  await init.waitFor("Timer 2 fired");
  assert.equal(init.count("Timer 1"), 0);
});

test("a daily timer makes up the hour that daylight saving skips", async (box) => {
  // The shell works out a zone that goes from 12:00 to 13:00 three seconds after the init starts.
  const shell = `at=$(( $(date +%s) + 3 )); day=$(( 10#$(date -ud @$at +%j) - 1 ))
    west=$(( at % 86400 - 43200 )); sign=+; (( west < 0 )) && sign=- west=$(( -west ))
    export TZ="STD$sign$(date -ud @$west +%T)DST,$day/12,$(( (day + 100) % 365 ))"; exec "$@"`;
  // An init that starts too late, on a busy machine, shows summer time from its first line.
  await until(async () => {
    const init = box.run(
      script(IDLE, {
        ...timer(1, "hour=12; minute=*/30", "DEBUG"),
        ...timer(2, "hour=12; minute=30", "SHUTDOWN"),
        "console.format": "TM",
      }),
      { shell },
    );
    await init.waitFor("up");
    if (!/ 11:59:\d\d \| up/.test(init.output)) return false;
    assert.deepEqual([await init.exit(), init.count("Timer 1")], [0, 0]);
    assert.match(init.output, / 13:00:\d\d \| Timer 2 fired/);
    return true;
  });
});

testOnce("after a freeze, firings are made up as far as max_catchup reaches", async (box) => {
  const properties = { ...timer(1, "second=*", "DEBUG"), "timer.max_catchup": 2 };
  const init = box.run(script(IDLE, { ...properties, "console.format": "TM" }));
  await init.waitFor("Timer 1 fired");
  init.signal("STOP");
  const thaw = Date.now() + 5000;
  await until(() => Date.now() > thaw);
  init.signal("CONT");
  await init.waitFor(/was skipped.*\n(.*Timer 1 fired.*\n){3}/);
  const times = init.output.split("was skipped")[1].match(/\S+(?= \| Timer 1 fired)/g);
  // Three firings within two seconds of the clock cannot all have been on time.
  assert.ok(new Set(times.slice(0, 3)).size < 3, init.output);
});

testOnce("the init sleeps between firings", async (box) => {
  const day = 1 + (new Date().getUTCDay() + 3) % 7;
  const init = box.run(script(IDLE, timer(1, `day-of-week=${day}`, "DEBUG")));
  await init.waitFor("up");
  const wakes = () => procField(`${init.pid}/status`, "voluntary_ctxt_switches");
  let count;
  let since;
  await until(() => {
    if (wakes() !== count) since = Date.now();
    count = wakes();
    return Date.now() - since > 2500;
  }, "a quiet spell");
});

test("a reload brings new timers and a new zone", async (box) => {
  const base = {
    ...simple("serve"),
    "restart.reload_configuration": "TRUE",
    "console.format": "TM",
  };
  const init = await box.serve({ ...base, timezone: "UTC" });
  box.conf({ ...base, timezone: "JST", ...timer(1, "second=*", "SHUTDOWN") });
  box.command("RESTART");
  assert.equal(await init.exit(), 0);
  assert.deepEqual([offsetOf(init.stdout), offsetOf(init.stdout.match(/.*Timer 1/)[0])], [
    0,
    TOKYO,
  ]);
});

test("set.TZ moves the log's times, its file's date and the time variables", async (box) => {
  // Of these two zones, one always has another date than UTC.
  const hours = new Date().getUTCHours() >= 11 ? 14 : -12;
  const init = box.start({
    "set.TZ": hours > 0 ? "Pacific/Kiritimati" : "Etc/GMT+12",
    ...simple("say:day %WRAPPER_TIME_YYYYMMDD%"),
    "console.format": "TM",
    logfile: "YYYYMMDD.log",
  }, { env: { TZ: "UTC" } });
  assert.deepEqual([await init.exit(), offsetOf(init.stdout)], [0, 3600 * hours]);
  const day = init.stdout.slice(0, 10).replaceAll("/", "");
  assertInOrder(box.read(`${day}.log`), "Wrapper Started", `day ${day}`);
});

/** The value of wrapper.timezone, and the log's offset when the variable TZ says UTC+2. */
const zones = {
  "Asia/Kolkata": 5.5,
  "UTC-0330": -3.5,
  "gmt+9": 9,
  "UTC": 0,
  "ICT": 7,
  "SYSTEM": 2,
  "Mars/Olympus": 2,
};

for (const [timezone, hours] of Object.entries(zones)) {
  test(`wrapper.timezone=${timezone} sets the log's zone, and not the child's TZ`, async (box) => {
    const init = box.run(script("echo TZ=$TZ", { timezone, "console.format": "TM" }), {
      env: { TZ: "AAA-2" },
    });
    assert.deepEqual([await init.exit(), offsetOf(init.stdout)], [0, 3600 * hours]);
    assert.match(init.stdout, /TZ=AAA-2/);
    assert.equal(init.count("is no time zone"), timezone === "Mars/Olympus" ? 1 : 0);
  });
}
