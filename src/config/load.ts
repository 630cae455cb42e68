// Reads a whole configuration, and works out the folders and environment that follow from it.

import { AT_FDCWD, statAt } from "../os/fs/file_system.ts";
import { dirname, resolve } from "../os/fs/paths.ts";
import { describeErrno, isAbsence } from "../os/libc.ts";
import { type Config, type Invocation, splitEntry, withVariables } from "./config.ts";
import { type Form, FORMS } from "./form.ts";
import { builtInVariables, serviceVariables } from "./language/built_in_variables.ts";
import { checkWhoChose, FileGuard, unprivilegedUser } from "./language/file_guard.ts";
import { readDefinitions, type Reading, type Sources } from "./language/reader.ts";
import { finishText, literal } from "./language/variables.ts";
import { COMMAND_LINE, PROPERTIES_VARIABLE } from "./problem.ts";
import { Properties } from "./properties.ts";
import { reviewSettings } from "./review/review.ts";
import { Masker } from "./secrets/masker.ts";
import { readSecrets } from "./secrets/secret_files.ts";

/** Never throws for what a file says: see `problems`. A reload passes the `earlier` one. */
export function loadConfig(invocation: Invocation, earlier?: Config): Config {
  const { folder, overrides, binDir } = invocation;
  const file = invocation.file === undefined ? undefined : resolve(folder, invocation.file);
  const typedForm = invocation.isJava ? "java" : invocation.isWatched ? "watch" : "command";
  const form = FORMS[file !== undefined ? "conf" : typedForm];
  const base = resolve(folder, binDir ?? (file ? dirname(file) : "."));
  const inherited = invocation.environment.map(splitEntry).reverse();
  const hasProperties = file || overrides.length > 0 ||
    inherited.some(([name]) => name === PROPERTIES_VARIABLE.file);
  const builtIn = hasProperties ? builtInVariables(file, base, folder) : [];
  const environment = new Map(file ? [...inherited, ...builtIn] : [...builtIn, ...inherited]);
  const sources = { file, overrides, base, environment };
  const { reading, properties, workingDir, secrets, guard } = readGuarded(sources, form, earlier);
  const { problems, complete } = reading;

  const named = properties.find("wrapper.working.dir") ?? (binDir && COMMAND_LINE);
  const found = named && statAt(AT_FDCWD, workingDir, true);
  if (named && typeof found === "number" && !isAbsence(found)) {
    const cause = describeErrno(found);
    problems.add(
      "error",
      named,
      `cannot look at ${workingDir}: ${cause}. Correct that, or the path.`,
    );
  } else if (named && (typeof found !== "object" || found.kind !== "folder")) {
    problems.add("error", named, `${workingDir} is not a folder. Create it, or correct the path.`);
  }
  const configured = new Map(secrets);
  const settings = new Map(builtIn.map(([name, value]) => [`set.${name}`, value]));
  for (const [variable, { name, text }] of reading.variables) {
    configured.set(variable, finishText(text));
    settings.set(name, finishText(text));
  }
  const changes = new Map(
    file ? [...builtIn, ["WRAPPER_WORKING_DIR", workingDir], ...configured] : configured,
  );
  const service = serviceVariables((key) => properties.all.get(key)?.text);
  const variables = new Map([...service, ...environment, ...changes]);
  let masker: Masker | undefined;
  const config: Config = {
    form,
    invocation,
    file,
    properties,
    problems,
    complete,
    workingDir,
    variables,
    environment: withVariables(invocation.environment, changes),
    configured,
    settings,
    guard,
    // Most launches mask nothing, and need not load the code for it.
    get masker() {
      return masker ??= new Masker(variables, () => settingsOf(config));
    },
  };
  problems.conceal = (message) => config.masker.known(message);
  for (const secret of secrets.values()) config.masker.add(secret);
  if (properties.all.size + reading.variables.size > 0) reviewSettings(config, reading.variables);
  return config;
}

/** The files name the user against whom they must be guarded, so they are then read again. */
function readGuarded(sources: Sources, form: Form, earlier: Config | undefined) {
  let guard = earlier?.guard && new FileGuard(earlier.guard.user, earlier.guard);
  const readAll = () => {
    const guarded = { ...sources, read: guard?.read };
    const review = ({ definitions, problems }: Reading) =>
      earlier && guard?.keepPrivileged(definitions, earlier.properties.all, problems);
    // The properties name the secrets and may also use them, which takes a second reading.
    const first = readProperties(guarded, form, new Map(), review);
    const last = first.secrets.size > 0
      ? readProperties(guarded, form, first.secrets, review)
      : first;
    return { ...last, guard };
  };
  const result = readAll();
  const named = result.properties.find("wrapper.init.user");
  if (guard && named?.text === earlier!.properties.find("wrapper.init.user")?.text) return result;
  const user = named && unprivilegedUser(named);
  guard = user && new FileGuard(user);
  const final = guard ? readAll() : { ...result, guard };
  if (named && sources.file) checkWhoChose(named, sources, final.reading.problems);
  return final;
}

/** `known` are the secrets that an earlier reading found. `review` may change what was read. */
function readProperties(
  sources: Sources,
  form: Form,
  known: ReadonlyMap<string, string>,
  review: (reading: Reading) => void,
) {
  const environment = new Map(sources.environment);
  for (const [name, value] of known) environment.set(name, literal(value));
  const reading = readDefinitions({ ...sources, environment });
  review(reading);
  const properties = new Properties(reading.definitions, reading.problems, form);
  const workingDir = resolve(sources.base, properties.get("wrapper.working.dir") ?? ".");
  const entries = [...properties.all.values()]
    .filter(({ pattern, value }) => pattern === "wrapper.init.secret.<NAME>" && value);
  const secrets = entries.length > 0
    ? readSecrets(entries, workingDir, reading.problems, sources.read)
    : known;
  return { reading, properties, workingDir, secrets };
}

/** What may hold a secret that nobody marked. The setting of a secret holds only its path. */
function settingsOf({ properties, invocation }: Config) {
  return [
    ...[...properties.all.values()].filter(({ pattern }) =>
      pattern !== "wrapper.init.secret.<NAME>"
    ),
    ...invocation.args.map((text) => ({ name: "", text })),
  ];
}
