// A mail as it goes over the wire. Whatever a user or the log wrote is either printable ASCII in
// one header line or base64, so it cannot add a header, end the message or give a command.

import { toBytes } from "../../os/text.ts";

interface Mail {
  sender: string;
  recipients: readonly string[];
  subject: string;
  body: string;
  /** Log lines, sent as the file wrapper.log. */
  attachment: Uint8Array | undefined;
  /** Milliseconds since 1970. */
  time: number;
  /** The seconds by which the local zone is ahead of UTC. */
  utcOffset: number;
  /** Unique, and made of letters and digits. */
  id: string;
}

const CRLF = "\r\n";
/** Base64 has no "-", so no part can hold this. */
const BOUNDARY = "wrapper-init-part";
const MAX_PLAIN_SUBJECT = 900;
/** At four bytes each, this many characters keep an encoded word's line within 76 columns. */
const CHARACTERS_PER_WORD = 9;

function encodeSubject(subject: string): string {
  const line = subject.toWellFormed().replace(/\p{Cc}+/gu, " ");
  const isPlain = /^[ -~]*$/.test(line) && !line.includes("=?");
  if (isPlain && line.length <= MAX_PLAIN_SUBJECT) return line;
  const words = line.match(new RegExp(`[^]{1,${CHARACTERS_PER_WORD}}`, "gu"))!;
  return words.map((word) => `=?UTF-8?B?${toBytes(word).toBase64()}?=`).join(`${CRLF} `);
}

function formatDate(time: number, utcOffset: number): string {
  const minutes = Math.abs(Math.round(utcOffset / 60));
  const digits = String(100 * Math.floor(minutes / 60) + minutes % 60).padStart(4, "0");
  const zone = `${utcOffset < 0 ? "-" : "+"}${digits}`;
  return new Date(time + 1000 * utcOffset).toUTCString().replace("GMT", zone);
}

function textPart(content: Uint8Array, ...headers: string[]): string[] {
  return [
    "Content-Type: text/plain; charset=UTF-8",
    "Content-Transfer-Encoding: base64",
    ...headers,
    "",
    ...content.toBase64().match(/.{1,76}/g) ?? [],
  ];
}

/** No line of the result starts with a dot. The addresses must have been checked. */
export function formatMail(mail: Mail): string {
  const body = textPart(
    toBytes(mail.body.toWellFormed().replaceAll(CRLF, "\n").replaceAll("\n", CRLF)),
  );
  const content = mail.attachment === undefined ? body : [
    `Content-Type: multipart/mixed; boundary="${BOUNDARY}"`,
    "",
    `--${BOUNDARY}`,
    ...body,
    `--${BOUNDARY}`,
    ...textPart(mail.attachment, 'Content-Disposition: attachment; filename="wrapper.log"'),
    `--${BOUNDARY}--`,
  ];
  return [
    `Date: ${formatDate(mail.time, mail.utcOffset)}`,
    `From: ${mail.sender}`,
    `To: ${mail.recipients.join(`,${CRLF} `)}`,
    `Subject: ${encodeSubject(mail.subject)}`,
    `Message-ID: <${mail.id}@wrapper-init>`,
    "Auto-Submitted: auto-generated",
    "MIME-Version: 1.0",
    ...content,
  ].join(CRLF);
}
