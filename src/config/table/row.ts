import type { FormName } from "../form.ts";
import type { ValueType } from "../values/value_types.ts";

/** What is known about one property. */
export interface Row {
  type: ValueType<unknown>;
  /** The forms in which it works, as a set from forms.ts. Without one, it works in all. */
  forms?: readonly FormName[];
  /** The little that it does in the other forms, to follow "it only". */
  elsewhere?: string;
  /** As a user would write it. Without one, the value is undefined unless it is set. */
  default?: string;
  /** The default for a plain command, where that differs. */
  commandDefault?: string;
  /** The default under `--jvm`, where that differs. */
  javaDefault?: string;
  /** The default under `--watch`, where that differs from a plain command's. */
  watchDefault?: string;
  /** A stop timeout. Unless it is set, it lasts at least as long as the stop deadline. */
  stretches?: true;
  /** An unset variable in its value is empty, and the environment's text is not expanded again. */
  unsetIsEmpty?: true;
  /** The name's last <n> counts from 1, and a gap in the numbers ends the list. */
  isList?: true;
  /** Its line on the reference page. */
  doc: string;
}

/** Rows by name, under the headings of the reference page. */
export type Sections = Record<string, Record<string, Row>>;
