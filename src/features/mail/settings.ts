// The wrapper.event.<event>.email.* properties of one event, checked as a whole. Sample files carry
// such lines with placeholders in them, so they are checked only for an event that sends mail.

import { EventSettings, type Suffix } from "../../config/event_settings.ts";
import { quote } from "../../config/problem.ts";
import type { Properties, Property } from "../../config/properties.ts";
import { isHost, parseAddresses } from "./addresses.ts";

export interface MailRoute {
  host: string;
  sender: string;
  recipients: string[];
}

/** Undefined if the event sends no mail, or cannot; `onProblem` is told why it cannot. */
export function mailRoute(
  settings: EventSettings,
  onProblem: (at: Property, message: string) => void = () => {},
): MailRoute | undefined {
  if (!settings.get("email")) return undefined;
  let isUsable = true;
  const demand = (suffix: Suffix, allowed: string, isValid: (text: string) => boolean) => {
    const property = settings.find(suffix);
    const value = String(property?.value ?? "");
    if (value && isValid(value)) return value;
    isUsable = false;
    if (property?.text) {
      onProblem(
        property,
        `${quote(property.text)} is not valid. Allowed: ${allowed}. No mail is sent.`,
      );
    } else {
      const remedy = `Set wrapper.event.default.${suffix}.`;
      onProblem(settings.find("email")!, `no mail is sent without ${allowed}. ${remedy}`);
    }
    return "";
  };
  const host = demand("email.smtp.host", "a server's name or address, with no port", isHost);
  const sender = demand(
    "email.sender",
    "one sender's address",
    (text) => parseAddresses(text)?.length === 1,
  );
  const recipients = demand(
    "email.recipient",
    "a list of addresses",
    (text) => parseAddresses(text) !== undefined,
  );
  if (settings.get("email.client.host")) demand("email.client.host", "a host name", isHost);
  if (wantsLogin(settings)) {
    demand("email.smtp.auth.userid", "a user name", () => true);
    demand("email.smtp.auth.password", "a password", () => true);
  }
  if (!isUsable) return undefined;
  return { host, sender: parseAddresses(sender)![0], recipients: parseAddresses(recipients)! };
}

/** A user name alone is enough: the server's offer then decides on the mechanism. */
export function wantsLogin(settings: EventSettings): boolean {
  const type = settings.get("email.smtp.auth.type");
  return type ? type !== "NONE" : settings.get("email.smtp.auth.userid") !== undefined;
}

/** Where the recent log lines go. */
export function mailLogPlace(settings: EventSettings): "NONE" | "ATTACHMENT" | "BODY" | "BOTH" {
  const place = settings.get("email.maillog") ??
    (settings.get("email.attach_log") ? "ATTACHMENT" : "NONE");
  return place === "INLINE" ? "BODY" : place;
}

/** The events, `default` among them, that have a mail property of their own. */
export function eventsWithMailSettings(all: Iterable<Property>): Set<string> {
  const events = new Set<string>();
  for (const { row, pattern, fills } of all) {
    if (row && pattern.startsWith("wrapper.event.<event>.email")) events.add(fills[0]);
  }
  return events;
}

/** The events whose mails carry the log's last lines. */
export function eventsWithLog(properties: Properties): EventSettings[] {
  return [...eventsWithMailSettings(properties.all.values())]
    .map((event) => new EventSettings(properties, event))
    .filter((settings) =>
      mailRoute(settings) && mailLogPlace(settings) !== "NONE" &&
      settings.get("email.maillog.loglevel") !== "NONE"
    );
}
