// The forms of the command, and what each implies. Other code asks for a trait, never for a name.

export type FormName = "conf" | "java" | "command";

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
  /** There is a JVM to look for, perhaps behind a script, and QUIT means a thread dump. */
  expectsJvm: boolean;
  /** The child gets TERM and INT as they come, as under tini. */
  passesSignalsOn: boolean;
  /** The field of a property's row that overrides its `default`. */
  defaults: "default" | "javaDefault" | "commandDefault";
}

const JVM = {
  noun: "JVM",
  subject: "JVM",
  buildsJavaCommand: true,
  expectsJvm: true,
  passesSignalsOn: false,
};

export const FORMS: Record<FormName, Form> = {
  conf: {
    name: "conf",
    title: "CONF",
    ...JVM,
    fromFile: true,
    bridgesTypedCommand: false,
    defaults: "default",
  },
  java: {
    name: "java",
    title: "--jvm",
    ...JVM,
    fromFile: false,
    bridgesTypedCommand: true,
    defaults: "javaDefault",
  },
  command: {
    name: "command",
    title: "a command",
    noun: "command",
    subject: "The command",
    fromFile: false,
    buildsJavaCommand: false,
    bridgesTypedCommand: false,
    expectsJvm: false,
    passesSignalsOn: true,
    defaults: "commandDefault",
  },
};
