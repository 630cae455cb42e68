// Fails on an import circle, an import against the layers, an unused export and a crowded folder.
// It checks the working folder. Its tools have a deno.json of their own, so that a build does not
// fetch them.

import { readdirSync, writeFileSync } from "node:fs";
import { dirname, relative } from "node:path";
import { cruise, type IForbiddenRuleType } from "dependency-cruiser";
import { analyzeTsConfig } from "ts-unused-exports";
// Both tools look for it at run time.
import "typescript";

const MAX_FILES_IN_FOLDER = 20;

/** The folders of src that each may import, beside itself. `cli` may import them all. */
const LAYERS: Record<string, string[]> = {
  os: [],
  lifecycle: [],
  config: ["os", "lifecycle"],
  jvm: ["os", "lifecycle", "config"],
  output: ["os", "lifecycle", "config"],
  control: ["os", "lifecycle", "config"],
  supervisor: ["os", "lifecycle", "config", "jvm", "output", "control"],
  features: ["os", "lifecycle", "config", "jvm", "output", "control", "supervisor/feature.ts"],
};

const RULES: IForbiddenRuleType[] = [
  { name: "import circle", from: {}, to: { circular: true } },
  ...Object.entries(LAYERS).map(([folder, allowed]) => ({
    name: "against the layers",
    from: { path: `^src/${folder}/` },
    to: { path: "^src/", pathNot: `^src/(${[folder, "version.ts", ...allowed].join("|")})` },
  })),
  {
    name: "one feature imports another",
    from: { path: "^src/features/([^/]+)/" },
    to: { path: "^src/features/", pathNot: "^src/features/$1/" },
  },
];

function sourcesIn(...folders: string[]): string[] {
  return folders.flatMap((folder) =>
    readdirSync(folder, { recursive: true, encoding: "utf8" })
      .filter((name) => name.endsWith(".ts")).map((name) => `${folder}/${name}`)
  );
}

async function importFaults(): Promise<string[]> {
  const { output } = await cruise(["src"], {
    validate: true,
    tsPreCompilationDeps: true,
    includeOnly: "^src/",
    ruleSet: { forbidden: RULES.map((rule) => ({ ...rule, severity: "error" })) },
  });
  if (typeof output === "string") throw new Error(output);
  return output.summary.violations.map(({ rule, from, to, cycle }) =>
    `${rule.name}: ${[from, ...cycle?.map(({ name }) => name) ?? [to]].join(" -> ")}`
  );
}

/** A test counts as a user. The build reaches the engine's files by their paths. */
function unusedExports(): string[] {
  const files = ["mod.ts", ...sourcesIn("src", "scripts", "bench", "test")];
  const config = Deno.makeTempFileSync({ dir: ".", suffix: ".json" });
  try {
    writeFileSync(config, JSON.stringify({ files }));
    return Object.entries(analyzeTsConfig(config).unusedExports)
      .map(([path, unused]) => ({ path: relative(".", path), unused }))
      .filter(({ path }) => path !== "mod.ts" && path !== "src/os/engine/quickjs.ts")
      .flatMap(({ path, unused }) =>
        unused.map(({ exportName }) => `unused export: ${path}: ${exportName}`)
      );
  } finally {
    Deno.removeSync(config);
  }
}

function crowdedFolders(): string[] {
  return [...Map.groupBy(sourcesIn("src", "test"), dirname)]
    .filter(([, files]) => files.length > MAX_FILES_IN_FOLDER)
    .map(([folder, files]) => `crowded folder: ${folder} has ${files.length} files. Split it.`);
}

const faults = [...await importFaults(), ...unusedExports(), ...crowdedFolders()];
for (const fault of faults) console.error(fault);
Deno.exit(faults.length > 0 ? 1 : 0);
