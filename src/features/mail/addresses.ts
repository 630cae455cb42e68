// Mail addresses and host names as people type them, checked so that they are safe in SMTP.

const ADDRESS = /^[\w!#$%&'*+/=?^`{|}~.-]{1,64}(@([a-z\d_.-]{1,255}|\[[\w:.]{1,50}\]))?$/i;
const LOCAL_USER = /^[a-z_][a-z\d_.+-]*$/;

/**
 * The addresses in a list that commas, semicolons or spaces separate. A name before an address in
 * angle brackets is dropped. Undefined if there is none, or if any is malformed.
 */
export function parseAddresses(text: string): string[] | undefined {
  const items = text.replace(/"[^"@]*"/g, "").replaceAll('"', "").split(";").flatMap(splitAtCommas);
  const addresses = items.flatMap((item) => {
    const bracketed = item.match(/^[^<>@]*<([^<>]+)>\s*$/)?.[1];
    if (bracketed) return bracketed;
    const words = item.split(/\s+/).filter(Boolean);
    // A lone word may be a local user, such as root. Several are more likely a person's name.
    return words.length > 1 && words.some((word) => !word.includes("@")) ? item : words;
  });
  const isValid = addresses.length > 0 && addresses.every((address) => ADDRESS.test(address));
  return isValid ? [...new Set(addresses)] : undefined;
}

/** The comma in `Doe, John <j@example.org>` separates nothing. The one in `root, John <...>` does. */
function splitAtCommas(list: string): string[] {
  let isInName = false;
  return list.split(",").reverse().filter((item) => {
    if (isInName && !/[@<>]/.test(item) && !LOCAL_USER.test(item.trim())) return false;
    isInName = item.includes("<") && !item.trim().startsWith("<");
    return true;
  }).reverse();
}

/** A name, or an IPv4 or IPv6 address, with no port. */
export function isHost(text: string): boolean {
  return /^([\w.-]{1,255}|\[?[\da-f]*:[\da-f]*:[\da-f:.]*\]?|\[[\d.]+\])$/i.test(text);
}
