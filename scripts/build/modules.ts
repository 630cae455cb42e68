// Turns the TypeScript into scripts for QuickJS, one for each module. Every use of an import becomes
// a look-up such as `modules[6].c`, which src/os/engine/loader.ts can wait for. Short names make the
// bytecode smaller, and quicker to read.

import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { basename, dirname, relative, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import type { Node, SourceFile, TransformerFactory } from "typescript";
import { sha256 } from "./cache.ts";
import { CACHE, ROOT } from "./tools.ts";
import { withMarks } from "./module_marks.ts";

const ENGINE = `${ROOT}/src/os/engine`;
const TABLE = `${ROOT}/src/config/table`;
const REPLACEMENTS = new Map([[`${ENGINE}/deno.ts`, `${ENGINE}/quickjs.ts`]]);
const RECIPE = sha256(
  ...["scripts/build/modules.ts", "scripts/build/module_marks.ts", "deno.lock"].map((path) =>
    readFileSync(`${ROOT}/${path}`)
  ),
);

/** A package and what it imports, as one module, in its variant for neither Node nor a browser. */
async function bundled(source: string): Promise<string> {
  const esbuild = await import("esbuild");
  const [, names, specifier] = source.match(/export \{(.*)\} from "(.*)"/)!;
  // Importing it makes Deno fetch it, and check it against the lock file.
  await import(specifier);
  const file = fileURLToPath(import.meta.resolve(specifier));
  const { outputFiles } = await esbuild.build({
    stdin: {
      contents: source.replace(specifier, `./${basename(file)}`),
      resolveDir: dirname(file),
    },
    // The bundle names its files, and those names must not depend on where the checkout is.
    absWorkingDir: dirname(file),
    bundle: true,
    format: "cjs",
    platform: "neutral",
    write: false,
  });
  const code = outputFiles[0].text;
  const exported = names.split(",").map((name) => name.trim())
    .map((name) => `exports.$EXPORT$${name} = module.exports.${name};`);
  return `const module = {}; (() => { ${code} })(); ${exported.join("")}`;
}

async function transpiled(source: string, isTable: boolean): Promise<string> {
  const { default: ts } = await import("typescript");
  const compilerOptions = { target: ts.ScriptTarget.ESNext, module: ts.ModuleKind.CommonJS };
  // Only the reference page needs the properties' descriptions.
  const dropDocs: TransformerFactory<SourceFile> = (context) => (file) => {
    const visit = (node: Node): Node | undefined =>
      ts.isPropertyAssignment(node) && ts.isIdentifier(node.name) && node.name.text === "doc"
        ? undefined
        : ts.visitEachChild(node, visit, context);
    return ts.visitEachChild(file, visit, context);
  };
  const transformers = { before: isTable ? [dropDocs] : [] };
  return withMarks(ts, ts.transpileModule(source, { compilerOptions, transformers }).outputText);
}

/** Bytecode keeps the name of every variable, so short names make it smaller. */
async function minified(code: string): Promise<string> {
  const esbuild = await import("esbuild");
  return (await esbuild.transform(code, { minify: true, target: "esnext" })).code;
}

async function scriptFor(path: string, isLoader: boolean): Promise<string> {
  const source = readFileSync(path, "utf8");
  const kept = `${CACHE}/scripts/${sha256(RECIPE, source)}.js`;
  if (existsSync(kept)) return readFileSync(kept, "utf8");
  const body = dirname(path) === `${ENGINE}/libraries`
    ? await bundled(source)
    : await transpiled(source, dirname(path) === TABLE);
  // Only names within a function are shortened.
  const script = await minified(
    isLoader ? `(() => { ${body} })();` : `$MODULE$ = (exports, $modules) => { ${body} };`,
  );
  mkdirSync(dirname(kept), { recursive: true });
  writeFileSync(`${kept}.${Deno.pid}`, script);
  renameSync(`${kept}.${Deno.pid}`, kept);
  return script;
}

/** One of the shortest names, for the `index`th export of a module. */
function shortName(index: number): string {
  return String.fromCharCode(97 + index % 26) + (index < 26 ? "" : Math.floor(index / 26));
}

/** The loader, the entry, then all that the entry imports. A module's place is its number. */
export async function scriptsOf(entry: string): Promise<string[]> {
  const paths = [`${ENGINE}/loader.ts`, entry];
  const exported = new Map<string, string[]>();
  const nameOf = (path: string, name: string) => {
    const names = exported.get(path) ?? [];
    if (!names.includes(name)) exported.set(path, [...names, name]);
    return shortName(exported.get(path)!.indexOf(name));
  };
  const scripts: string[] = [];
  for (const path of paths) {
    const imported = (_: string, specifier: string, name: string) => {
      if (!specifier.startsWith(".")) {
        throw new Error(`Cannot build: ${relative(ROOT, path)} imports ${specifier}. Use src/os.`);
      }
      const named = resolve(dirname(path), specifier);
      const target = REPLACEMENTS.get(named) ?? named;
      if (!paths.includes(target)) paths.push(target);
      return `${paths.indexOf(target)}].${nameOf(target, name)}`;
    };
    scripts.push(
      (await scriptFor(path, scripts.length === 0))
        .replace("$MODULE$=", "")
        .replace(/\$IMPORT\$\("([^"]+)"\)\]\.(\w+)/g, imported)
        .replace(/\$EXPORT\$(\w+)/g, (_, name) => nameOf(path, name)),
    );
  }
  return scripts;
}
