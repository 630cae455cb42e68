// Real applications, for `deno task test:apps` and the benchmark. Maven builds each from its
// project in test/apps/projects. The HTTP ones listen on port 8080 and have /orders and /slow.

import { cpSync, readFileSync } from "node:fs";
import { basename } from "node:path";
import { cached, sha256, withLock } from "./cache.ts";
import { CACHE, failWithout, filesUnder, ROOT, run } from "./tools.ts";

const PROJECTS = `${ROOT}/test/apps/projects`;
const SPRING_BOOT = { 3: "3.5.16", 4: "4.2.0" };

function maven(args: readonly string[], cwd: string): void {
  try {
    run(["sh", "-c", "command -v mvn"]);
  } catch {
    failWithout("mvn", "Maven, such as the package maven");
  }
  const options = ["--batch-mode", "--quiet", "--strict-checksums"];
  // Maven does not lock its local repository.
  withLock("maven", () => {
    run(["mvn", ...options, `-Dmaven.repo.local=${CACHE}/maven`, ...args], { cwd });
  });
}

/** Packages a project, and keeps `result`, a path in its target folder. */
function build(project: string, result: string, args: readonly string[] = []): string {
  const sources = [project, "common"].flatMap((at) => filesUnder(`${PROJECTS}/${at}`, ".java"));
  const [pom, parent] = [`${PROJECTS}/${project}/pom.xml`, `${PROJECTS}/parent.xml`];
  const key = sha256(result, ...args, ...[pom, parent, ...sources].map((at) => readFileSync(at)));
  const folder = cached(`app-${project}-${key.slice(0, 16)}`, (staging) => {
    const home = `${staging}/${project}`;
    for (const source of sources) cpSync(source, `${home}/src/main/java/app/${basename(source)}`);
    cpSync(pom, `${home}/pom.xml`);
    cpSync(parent, `${staging}/parent.xml`);
    maven(["package", ...args], home);
    cpSync(`${home}/target/${result}`, `${staging}/kept/${basename(result)}`, { recursive: true });
    return `${staging}/kept`;
  });
  return `${folder}/${basename(result)}`;
}

/** The path of its executable jar. It also has /leak?mb=N. */
export function springBootJar(major: 3 | 4): string {
  return build("spring", "app.jar", [`-Dpinned=${SPRING_BOOT[major]}`]);
}

/** The path of its executable jar, which needs the folders beside it. */
export function quarkusJar(): string {
  return `${build("quarkus", "quarkus-app", ["-Dpinned=3.33.2"])}/quarkus-run.jar`;
}

/** The path of its executable jar. The version is in its pom. */
export function micronautJar(): string {
  return build("micronaut", "app.jar");
}

/** The classpath of the broker, `kafka.Kafka`, and of `app.Client`. */
export function kafkaClasspath(): string {
  return `${build("kafka", "dependency", ["-Dpinned=4.4.0", "dependency:copy-dependencies"])}/*`;
}

/** The plugin's two packages: one with bin/app, and one with etc/wrapper.conf and Tanuki 3.2.3. */
export function appassemblerPackages(): { script: string; daemon: string } {
  const folder = build("appassembler", "packages", ["-Dpinned=2.1.0"]);
  return { script: `${folder}/script`, daemon: `${folder}/jsw/app` };
}

/** The path of OpenTelemetry's Java agent. */
export function openTelemetryAgent(): string {
  const version = "2.34.0";
  return cached(`opentelemetry-javaagent-${version}.jar`, (staging) => {
    maven([
      "org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy",
      `-Dartifact=io.opentelemetry.javaagent:opentelemetry-javaagent:${version}`,
      `-DoutputDirectory=${staging}`,
    ], staging);
    return filesUnder(staging, ".jar")[0];
  });
}

export function buildApps(): void {
  springBootJar(3);
  springBootJar(4);
  quarkusJar();
  micronautJar();
  kafkaClasspath();
  appassemblerPackages();
  openTelemetryAgent();
}
