import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, sep } from "node:path";

/** From the top down. A file may import from its own layer and from those after it. */
const LAYERS = [
  "main.ts",
  "cli",
  "commands",
  "mcp",
  "web",
  "ui",
  "watch",
  "apply",
  "init",
  "ansible",
  "deploy",
  "inspect",
  "env",
  "transfer",
  "tunnel",
  "terminal",
  "jobs",
  "rehearse",
  "run",
  "devices",
  "database",
  "logs",
  "remote",
  "sudo",
  "groups",
  "history",
  "sync",
  "parse",
  "safety",
  "transport",
  "secrets",
  "config",
  "base",
];

/** A shell's grammar is recursive, and so are the files that walk it. */
const SHELL_WALKER = ["walk", "simple-command", "assign", "expand", "redirects", "follow", "syntax"].map((name) =>
  join("safety", "shell", `${name}.ts`),
);

type Graph = Map<string, string[]>;

/** Imports of types and lazy ones count too. */
function importsOf(source: string): Graph {
  const names = readdirSync(source, { recursive: true, encoding: "utf8" }).filter((name) => /\.tsx?$/.test(name));
  const importsIn = (name: string): string[] =>
    [...readFileSync(join(source, name), "utf8").matchAll(/(?:from |import[ (]\s*|require\()"(\.[^"]+\.tsx?)"/g)].map(
      ([, path = ""]) => join(dirname(name), path),
    );
  return new Map(names.sort().map((name) => [name, importsIn(name)]));
}

export function upwardImports(source: string): string[] {
  const depthOf = (name: string): number => LAYERS.indexOf(name.split(sep)[0] ?? "");
  return [...importsOf(source)].flatMap(([name, imports]) =>
    depthOf(name) < 0
      ? `${name} is in no known layer`
      : imports.filter((path) => depthOf(path) < depthOf(name)).map((path) => `${name} imports upwards: ${path}`),
  );
}

export function importCycles(source: string): string[] {
  const graph = importsOf(source);
  const finished = new Set<string>();
  const cycles: string[] = [];
  const visit = (name: string, trail: string[]): void => {
    const cycle = trail.includes(name) ? [...trail.slice(trail.indexOf(name)), name] : undefined;
    if (cycle?.some((each) => !SHELL_WALKER.includes(each))) cycles.push(`import cycle: ${cycle.join(" > ")}`);
    if (cycle || finished.has(name)) return;
    for (const next of graph.get(name) ?? []) visit(next, [...trail, name]);
    finished.add(name);
  };
  for (const name of graph.keys()) visit(name, []);
  return cycles;
}
