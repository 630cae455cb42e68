// `wrapper-init train`: runs the application until it is ready, and writes a start cache from that run.

import type { Config } from "../../../config/config.ts";
import { UsageError } from "../../../config/problem.ts";
import { usesBuiltInBridge } from "../../../jvm/bridge/command.ts";
import { BridgeJar } from "../../../jvm/bridge/jar.ts";
import { stat } from "../../../os/fs/file_system.ts";
import { writeAll } from "../../../os/fs/files.ts";
import { dirname } from "../../../os/fs/paths.ts";
import { printable } from "../../../os/text.ts";
import type { Feature } from "../../../supervisor/feature.ts";
import { VERSION } from "../../../version.ts";
import { cacheFolder, type CacheRecord, FORMAT, launchOf } from "../cache_record.ts";
import type { ObservedJvm } from "../observed_jvm.ts";
import { rivalInScript, runCopy } from "../options.ts";
import { dumpClasses, refusalOf } from "./archive.ts";
import { adviceOnFolders, classpathOf, firstClassFolder } from "./class_folders.ts";
import { discardDraft, makeDraft, nameArchive, publish, TrainingError } from "./draft.ts";
import { forTraining, launchLine, type Plan, planFor, refuseRival } from "./plan.ts";
import { asksForAot, readRecording, type Recording, recordingOptions } from "./recording.ts";
import { stampsOf } from "./stamps.ts";
import { TrainingRun } from "./training_run.ts";
import { adviceOnUnpacking, unpack } from "./unpack.ts";

/** Runs the init to its end with one more feature, and returns the exit code. */
type Supervise = (config: Config, extra: Feature) => number;

/** Returns the exit code. `config` must have no errors. */
export function train(config: Config, supervise: Supervise): number {
  if (!config.form.expectsJvm) {
    throw new UsageError("train needs a configuration file, or --jvm, or --watch");
  }
  if (!config.properties.get("wrapper.init.cache")) {
    throw new UsageError("train needs the cache's folder. Add wrapper.init.cache=FOLDER");
  }
  const drafts: string[] = [];
  const bridge = new BridgeJar();
  try {
    const plan = planFor(config);
    const { bootJar, runtime } = plan;
    let copy: string | undefined;
    drafts.push(makeDraft(config, cacheFolder(config), "draft"));
    if (bootJar?.hasTool && config.properties.get("wrapper.init.cache.unpack")) {
      drafts.push(makeDraft(config, cacheFolder(config), "unpacked"));
      copy = unpack(config, runtime.program, bootJar, drafts[1]);
    }
    // A copy of the bridge's jar must outlast the run, for the check.
    const bridgeJar = config.form.buildsJavaCommand && usesBuiltInBridge(config)
      ? bridge.locate(config.variables.get("TMPDIR"), (fd) => fd)
      : "";
    const record = makeCache(plan, supervise, { draft: drafts[0], copy, bridgeJar });
    const archive = publish(drafts[0], record);
    drafts.length = 1;
    advise(adviceOnUnpacking(config, bootJar));
    say(1, `wrote the start cache ${archive} (${Math.ceil(stat(archive)!.size / 2 ** 20)} MB)`);
    return 0;
  } catch (error) {
    if (!(error instanceof TrainingError)) throw error;
    say(2, `no start cache was written: ${error.message}`);
    return 1;
  } finally {
    bridge.release();
    drafts.forEach(discardDraft);
  }
}

function say(fd: number, text: string): void {
  writeAll(fd, `wrapper-init: ${printable(text).replace(/\.?$/, ".")}\n`);
}

function advise(advice: string | undefined): void {
  if (advice) say(2, advice);
}

/** `copy` is the unpacked jar, if there is one. */
function makeCache(
  plan: Plan,
  supervise: Supervise,
  { draft, copy, bridgeJar }: { draft: string; copy: string | undefined; bridgeJar: string },
): Omit<CacheRecord, "stamp"> {
  const { config, command, runtime, bootJar } = plan;
  const line = launchLine(plan, bridgeJar, copy);
  const isOnClasspath = classpathOf(line).some((entry) => entry === copy);
  const options = recordingOptions(config, line, runtime, draft, isOnClasspath);

  const begunAt = Date.now();
  const training = new TrainingRun(draft);
  const code = supervise(forTraining(config, options), {
    jvmOptions: (_, launch) => runCopy(launch, bootJar, copy),
    start: (host) => training.watch(host),
  });
  const { pid, observed } = training.jvm ?? {};
  // Without the run's own options, it is the JVM that a launch starts.
  const jvm = observed
    ? { ...observed, line: { ...observed.line, options: without(options, observed.line.options) } }
    : { program: runtime.program, folder: config.workingDir, line };
  refuseFailedRun(training, code, options.some(asksForAot) ? jvm : undefined);
  if (pid === undefined) throw new TrainingError("the command ran no JVM with the init's options");
  refuseRival(rivalInScript(config, jvm.line.options));

  const recording = readRecording(draft, pid);
  const kind = provenArchive(config, jvm, recording, draft);
  advise(adviceOnHeap(jvm, recording));
  return {
    format: FORMAT,
    kind,
    init: VERSION,
    launch: launchOf(config, command),
    files: stampsOf(plan, jvm, recording, copy, begunAt),
    application: jvm.line.application?.name,
    unpacked: copy === undefined ? undefined : {
      jar: bootJar!.path,
      checksum: bootJar!.checksum,
      copy: copy.slice(dirname(draft).length + 1),
    },
  };
}

/** Takes out the first of each, so that the same option stays if the user gave it too. */
function without(added: readonly string[], options: readonly string[]): string[] {
  return options.filter((option, i) => !added.includes(option) || options.indexOf(option) < i);
}

function refuseFailedRun(training: TrainingRun, code: number, aotWriter?: ObservedJvm): void {
  if (training.failure) throw new TrainingError(training.failure);
  if (training.wasKilled) throw new TrainingError("the JVM had to be killed. See the lines above");
  // An application that does its work and exits has shown its start just as well.
  if (code === 0 || training.wasReady || training.endedWell) return;
  const folder = aotWriter && firstClassFolder(aotWriter)?.folder;
  throw new TrainingError(
    folder
      ? `the JVM exited with code ${code}, as it does when it is to write an AOT cache with a ` +
        `folder, ${folder}, on the classpath. Pack that into a jar, or name java itself after '--'`
      : `the application exited with code ${code} before it was ready`,
  );
}

/** Leaves in the draft an archive that a launch takes: the run's own, or else one of its list. */
function provenArchive(config: Config, jvm: ObservedJvm, recording: Recording, draft: string) {
  const { archive } = recording;
  if (archive) {
    nameArchive(archive.path, archive.kind);
    const refusal = refusalOf(config, jvm, archive.kind, draft);
    if (!refusal) return archive.kind;
    advise(`a launch would refuse the run's own archive (${refusal}), so a simpler one is made`);
  }
  advise(adviceOnFolders(jvm));
  if (!dumpClasses(config, jvm, recording, draft)) {
    throw new TrainingError("the JVM could not make the archive. See the lines above");
  }
  const refusal = refusalOf(config, jvm, "classes", draft);
  if (!refusal) return "classes";
  throw new TrainingError(
    `a launch would refuse it (${refusal}). Change the JVM's options, or do without a cache`,
  );
}

/** A heap that is a share of the memory can be far larger where an image is built than where it runs. */
function adviceOnHeap({ line }: ObservedJvm, { hasCompressedPointers }: Recording) {
  const isChosen = line.options.some((option) => /^-XX:(\+UseZGC|-UseCompressedOops)/.test(option));
  if (hasCompressedPointers || isChosen) return undefined;
  return "the heap is 32 GB or more here, so a launch with a smaller one will refuse the cache. " +
    "For such launches, give train a smaller -Xmx";
}
