// wrapper.event.<event>.*: a line in the log and a command, when something happens.

import type { Config } from "../../config/config.ts";
import { EventSettings } from "../../config/event_settings.ts";
import { eventVariables, fillIn } from "../../config/event_variables.ts";
import type { Properties } from "../../config/properties.ts";
import type { Feature, Host, Part } from "../../supervisor/feature.ts";
import { EventCommands } from "./event_commands.ts";

export const EVENTS: Feature = { check, start };

const NEEDS_BLOCK = /\.command\.(on_exit\.|block\.action)/;

function check({ properties, problems }: Config): void {
  for (const property of properties.all.values()) {
    const { pattern, fills: [event], value } = property;
    const acts = value !== undefined && !/^(CONTINUE|IGNORE)$/.test(String(value));
    if (!acts || !NEEDS_BLOCK.test(pattern) || blocks(properties, event)) continue;
    const message = `it counts only with wrapper.event.${event}.command.block=TRUE. Set that.`;
    problems.add("warning", property, message);
  }
}

/** For `default`, whether any event blocks. */
function blocks(properties: Properties, event: string): boolean {
  if (event !== "default") return new EventSettings(properties, event).get("command.block");
  return [...properties.all.values()].some(({ pattern, value }) =>
    pattern === "wrapper.event.<event>.command.block" && value
  );
}

function start(host: Host): Part {
  let commands: EventCommands | undefined;
  return {
    onEvent(event, own) {
      const settings = new EventSettings(host.config.properties, event);
      const variables = eventVariables(event, host.state.id, host.child.pid, own);
      const level = settings.get("loglevel");
      const message = settings.get("message");
      if (level !== "NONE" && (message || settings.find("loglevel"))) {
        host.logger.log(level, fillIn(message ?? `Event: ${event}`, variables));
      }
      if (settings.argv.length > 0) {
        (commands ??= new EventCommands(host)).fire(settings, variables);
      }
    },
    get isIdle() {
      return commands?.isIdle ?? true;
    },
    abandon: () => commands?.abandon(),
  };
}
