// Turns an event and its properties into a mail that is ready to go.

import type { EventSettings } from "../../config/event_settings.ts";
import { fillIn } from "../../config/event_variables.ts";
import type { Masker } from "../../config/secrets/masker.ts";
import { utcOffset } from "../../os/clock.ts";
import { hostName, randomHex } from "../../os/system.ts";
import { toBytes } from "../../os/text.ts";
import type { OutgoingMail } from "./delivery.ts";
import { formatMail } from "./message.ts";
import { mailLogPlace, type MailRoute, wantsLogin } from "./settings.ts";
import type { Login } from "./smtp.ts";

function loginOf(settings: EventSettings): Login | undefined {
  if (!wantsLogin(settings)) return undefined;
  const type = settings.get("email.smtp.auth.type");
  return {
    mechanism: type === "NONE" ? undefined : type,
    user: settings.get("email.smtp.auth.userid")!,
    password: settings.get("email.smtp.auth.password")!,
  };
}

function unescape(body: string): string {
  return body.replace(/\\([n\\])/g, (_, letter) => letter === "n" ? "\n" : "\\");
}

export function compose(
  settings: EventSettings,
  route: MailRoute,
  variables: Map<string, string>,
  recentLog: string,
  masker: Masker,
): OutgoingMail {
  const { event, properties } = settings;
  const host = hostName();
  const name = properties.get("wrapper.name");
  const subject = settings.get("email.subject") ?? `[${host}:${name}:${event}] Event Notification`;
  const ownBody = settings.get("email.body");
  const body = ownBody
    ? unescape(masker.marked(ownBody))
    : `The event ${event} fired for ${name} on ${host}.\n`;
  const place = mailLogPlace(settings);
  const log = masker.text(recentLog);
  const logInBody = place === "BODY" || place === "BOTH" ? `\n\n${log}` : "";
  const time = Date.now();
  return {
    ...route,
    port: settings.get("email.smtp.port"),
    clientHost: settings.get("email.client.host") ?? (host.replace(/[^\w.-]/g, "") || "localhost"),
    login: loginOf(settings),
    encryption: properties.get("wrapper.init.email.encryption"),
    sendTimeout: settings.get("email.send.timeout"),
    receiveTimeout: settings.get("email.receive.timeout"),
    message: formatMail({
      sender: route.sender,
      recipients: route.recipients,
      subject: masker.marked(fillIn(subject, variables)),
      body: fillIn(body, variables) + logInBody,
      attachment: place === "ATTACHMENT" || place === "BOTH" ? toBytes(log) : undefined,
      time,
      utcOffset: utcOffset(Math.floor(time / 1000)),
      id: randomHex(12),
    }),
  };
}
