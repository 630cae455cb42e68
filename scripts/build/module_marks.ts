// Marks the imports and exports in a module's CommonJS, so that they survive minifying and can then
// be numbered. An import becomes `$modules[$IMPORT$("./file.ts")].name`, and an export
// `exports.$EXPORT$name`. The dollar signs keep a variable of the source from hiding one.

import type TypeScript from "typescript";

/** `commonJs` is what TypeScript's own compiler wrote. */
export function withMarks(ts: typeof TypeScript, commonJs: string): string {
  /** What each of the variables that hold a `require` names. */
  const specifiers = new Map<string, string>();
  const code = commonJs
    .replace('Object.defineProperty(exports, "__esModule", { value: true });', "")
    .replace(/^(exports\.\w+ = )+void 0;$/gm, "")
    .replace(/^(?:const|var) (\w+) = require\((".*")\);$/gm, (_, variable, specifier) => {
      specifiers.set(variable, specifier);
      return "";
    })
    // A re-export.
    .replace(/(?<=^Object\.defineProperty\(exports, ")/gm, () => "$EXPORT$");

  const pieces: string[] = [];
  let copied = 0;
  const file = ts.createSourceFile("module.js", code, ts.ScriptTarget.ESNext);
  const visit = (node: TypeScript.Node): void => {
    if (!ts.isPropertyAccessExpression(node) || !ts.isIdentifier(node.expression)) {
      return ts.forEachChild(node, visit);
    }
    const holder = node.expression.text;
    const start = holder === "exports"
      ? "exports.$EXPORT$"
      : specifiers.has(holder) && `$modules[$IMPORT$(${specifiers.get(holder)})].`;
    if (!start) return;
    pieces.push(code.slice(copied, node.getStart(file)), start + node.name.text);
    copied = node.end;
  };
  visit(file);
  // TypeScript calls an import as `(0, module.name)()`, to hide `this`. No export uses its `this`.
  return [...pieces, code.slice(copied)].join("")
    .replace(/\(0, (\$modules\[\$IMPORT\$\("[^"]+"\)\]\.\w+)\)/g, "$1");
}
