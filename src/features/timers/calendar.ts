// When a timer fires next. Times are whole seconds since 1970. A "local" time is the same count
// with the zone's offset added, so that it reads like the clock on the wall.

import type { Schedule } from "../../config/values/schedule.ts";

/** The seconds by which the zone is ahead of UTC at a moment. */
export type OffsetAt = (time: number) => number;

const MINUTE = 60;
const HOUR = 3600;
const DAY = 86_400;
/** 1 January 1970 was a Thursday, four days after a Sunday. */
const EPOCH_WEEKDAY = 4;

/** The first local time, from `local` on, that the schedule names. */
function firstMatch({ days, hours, minutes, seconds }: Schedule, local: number): number {
  for (let day = Math.floor(local / DAY);; day++) {
    if (!days.includes(1 + (day + EPOCH_WEEKDAY) % 7)) continue;
    for (const hour of hours) {
      const hourStart = day * DAY + hour * HOUR;
      if (hourStart + HOUR <= local) continue;
      for (const minute of minutes) {
        const minuteStart = hourStart + minute * MINUTE;
        if (minuteStart + MINUTE <= local) continue;
        const second = seconds.find((second) => minuteStart + second >= local);
        if (second !== undefined) return minuteStart + second;
      }
    }
  }
}

/** The moment at which the offset of `from` ends. The offset of `to` must be another. */
function findChange(from: number, to: number, offsetAt: OffsetAt): number {
  const offset = offsetAt(from);
  while (to - from > 1) {
    const middle = Math.floor((from + to) / 2);
    if (offsetAt(middle) === offset) from = middle;
    else to = middle;
  }
  return to;
}

/** Whether the clocks went back, and have shown this moment's local time before. */
function isRepeated(time: number, offsetAt: OffsetAt): boolean {
  const earlierOffset = offsetAt(time - DAY);
  const shift = earlierOffset - offsetAt(time);
  return shift > 0 && offsetAt(time - shift) === earlierOffset;
}

/** The first firing later than `after`. The zone's offset may change at most once in a day. */
export function nextFiring(schedule: Schedule, after: number, offsetAt: OffsetAt): number {
  for (let time = after + 1;;) {
    const offset = offsetAt(time);
    // When the clocks go forward at this very moment, a daily timer makes up what they skip.
    const skippedFrom = time + offsetAt(time - 1);
    if (schedule.isDaily && firstMatch(schedule, skippedFrom) < time + offset) return time;

    const match = firstMatch(schedule, time + offset) - offset;
    const horizon = Math.min(match, time + DAY);
    if (offsetAt(horizon) !== offset) time = findChange(time, horizon, offsetAt);
    else if (horizon < match) time = horizon;
    else if (schedule.isDaily && isRepeated(match, offsetAt)) time = match + 1;
    else return match;
  }
}
