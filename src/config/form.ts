// The forms of the command, and what each implies. Other code asks for a trait, never for a name.

export type FormName = "conf" | "java" | "watch" | "command";

export interface Form {
  name: FormName;
  /** As the manual names it. */
  title: string;
  /** What messages call the child, within a sentence and at its start. */
  noun: string;
  subject: string;
  /** The command is built from a wrapper.conf, and the log is Tanuki's. Otherwise it was typed. */
  fromFile: boolean;
  /** The init builds the Java command line, and its life cycle is Tanuki's. */
  buildsJavaCommand: boolean;
  /** The bridge is put into a command that was typed. */
  bridgesTypedCommand: boolean;
  /** The command runs as typed, and its JVM is guarded through the attach socket and the counters. */
  watchesJvm: boolean;
  /** There is a JVM to look for, perhaps behind a script, and it can give a thread dump. */
  expectsJvm: boolean;
  /** The child gets TERM and INT as they come, as under tini. */
  passesSignalsOn: boolean;
  /** The fields of a property's row that override its `default`. The first that it has counts. */
  defaults: readonly ("javaDefault" | "watchDefault" | "commandDefault")[];
}

const JVM = {
  noun: "JVM",
  subject: "JVM",
  buildsJavaCommand: true,
  watchesJvm: false,
  expectsJvm: true,
  passesSignalsOn: false,
};

const AS_TYPED = {
  noun: "command",
  subject: "The command",
  fromFile: false,
  buildsJavaCommand: false,
  bridgesTypedCommand: false,
  passesSignalsOn: true,
};

export const FORMS: Record<FormName, Form> = {
  conf: {
    name: "conf",
    title: "CONF",
    ...JVM,
    fromFile: true,
    bridgesTypedCommand: false,
    defaults: [],
  },
  java: {
    name: "java",
    title: "--jvm",
    ...JVM,
    fromFile: false,
    bridgesTypedCommand: true,
    defaults: ["javaDefault"],
  },
  watch: {
    name: "watch",
    title: "--watch",
    ...AS_TYPED,
    watchesJvm: true,
    expectsJvm: true,
    defaults: ["watchDefault", "commandDefault"],
  },
  command: {
    name: "command",
    title: "a command",
    ...AS_TYPED,
    watchesJvm: false,
    expectsJvm: false,
    defaults: ["commandDefault"],
  },
};
