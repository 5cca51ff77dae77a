import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";

/** From the top down. A file may import from its own layer and from those after it. */
const LAYERS = "main.ts cli.ts commands mcp ui deploy remote sync parse safety transport config base".split(" ");

export function upwardImports(source: string): string[] {
  const depthOf = (file: string): number => LAYERS.indexOf(relative(source, file).split(sep)[0] ?? "");
  const problems: string[] = [];
  for (const name of readdirSync(source, { recursive: true, encoding: "utf8" })) {
    if (!/\.tsx?$/.test(name)) continue;
    const file = join(source, name);
    if (depthOf(file) < 0) problems.push(`${name} is in no known layer`);
    for (const [, path = ""] of readFileSync(file, "utf8").matchAll(
      /(?:from |import[ (]|require\()"(\.[^"]+\.tsx?)"/g,
    )) {
      if (depthOf(join(dirname(file), path)) < depthOf(file)) problems.push(`${name} imports upwards: ${path}`);
    }
  }
  return problems;
}
