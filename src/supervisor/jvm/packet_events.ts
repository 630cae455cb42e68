// What the JVM's packets mean to the life cycle.

import { MAX_SUSPENSION } from "../../config/values/value_types.ts";
import { Code, type Packet } from "../../jvm/channel/protocol.ts";
import type { Action, Origin } from "../../lifecycle/actions.ts";
import type { Event } from "../../lifecycle/types.ts";

/** The values of `WrapperServiceActionEvent.SOURCE_CODE_*`. */
export const SOURCE_CODES: Record<Origin, number> = {
  filter: 1,
  command: 2,
  on_exit: 4,
  signal: 5,
  watchdog: 10,
  timer: 21,
  probe: 10,
  event: 22,
  jvm: 0,
  init: 0,
};

function request(action: Action, cause = "JVM request."): Event {
  return { type: "request", action, origin: "jvm", cause };
}

export function eventOf({ code, text }: Packet): Event | undefined {
  const number = parseInt(text) || 0;
  switch (code) {
    case Code.STARTED:
      return { type: "started" };
    case Code.PING:
      return { type: "pong" };
    case Code.START_PENDING:
      return { type: "start_pending", seconds: number / 1000 };
    case Code.STOP_PENDING:
      return { type: "stop_pending", seconds: number / 1000 };
    case Code.STOP:
      return { type: "stop_requested", code: number };
    case Code.STOPPED:
      return { type: "stopped", code: number };
    case Code.RESTART:
      return request({ type: "restart" }, "JVM requested a restart.");
    case Code.DUMP:
      return request({ type: "dump" }, "");
    case Code.FIRE_USER_EVENT:
      return request({ type: "user", number });
    case Code.SUSPEND_TIMEOUTS:
      return request({
        type: "suspend_timeouts",
        seconds: Math.min(MAX_SUSPENSION, Math.max(1, number)),
      });
    case Code.RESUME_TIMEOUTS:
      return request({ type: "resume_timeouts" });
    case Code.DEADLOCK:
      return { type: "deadlock" };
  }
}
