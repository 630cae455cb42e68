// The properties as they may be shown.

import type { Config } from "../config.ts";
import type { Property } from "../properties.ts";
import { MASK } from "./secret_forms.ts";

/** Each property, with its secrets masked in `shown`. */
export function maskedSettings(
  { properties, masker }: Pick<Config, "properties" | "masker">,
): (Property & { shown: string })[] {
  // A parameter may be a secret because of the one before it.
  const masked = new Map<Property, string>();
  for (const list of ["wrapper.app.parameter.<n>", "wrapper.java.additional.<n>"] as const) {
    const entries = properties.list(list);
    masker.arguments(entries.map((entry) => entry.text)).forEach((text, i) =>
      masked.set(entries[i], text)
    );
  }
  const show = (property: Property) => {
    const { name, pattern, text } = property;
    // This one holds the secret's path, which is what a reader needs to see.
    if (pattern === "wrapper.init.secret.<NAME>") return masker.marked(text);
    // These exist to keep a value out of sight.
    if (/^wrapper\.app\.property\./.test(pattern) && text.includes("=")) {
      return masker.marked(text).replace(/=.+/s, `=${MASK}`);
    }
    return masked.get(property) ?? masker.value(name, text);
  };
  return [...properties.all.values()].map((property) => ({ ...property, shown: show(property) }));
}
