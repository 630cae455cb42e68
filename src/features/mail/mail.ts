// wrapper.event.<event>.email: a mail when something happens.

import { EventSettings } from "../../config/event_settings.ts";
import type { Feature, Part } from "../../supervisor/feature.ts";
import { Mailer } from "./mailer.ts";
import { eventsWithLog, eventsWithMailSettings, mailRoute } from "./settings.ts";

export const MAIL: Feature = {
  check({ properties, problems }) {
    for (const event of eventsWithMailSettings(properties.all.values())) {
      mailRoute(
        new EventSettings(properties, event),
        (at, why) => problems.add("warning", at, why),
      );
    }
  },
  readsOutput: ({ properties }) => eventsWithLog(properties).length > 0,
  // An image's build must not alert anyone.
  start: (host): Part => host.config.invocation.trainingOptions ? {} : new Mailer(host),
};
