import { posix } from "node:path";
import type { Sources, WrittenFile } from "../safety/scripts/sources.ts";

const MOST_FILES = 20;
/** A relative path where a program stands, or the file of `sh FILE`, or `make`. */
const SCRIPT =
  /(?:^|[;&|(\n]|\b(?:then|do|exec) )[ \t]*(?:\w+=\S* +)*(?:(?:(?:ba|da)?sh|source|\.) +(?:-\w+ +)*["']?([\w.][\w./-]*)|["']?([\w.-]+\/[\w./-]+)|make\b)/g;

function namedIn(text: string): string[] {
  // The pattern takes longer to compile than most commands deserve.
  if (!text.includes("/") && !/sh |source |\. |make/.test(text)) return [];
  return [...text.matchAll(SCRIPT)].map(([, file, program]) => posix.normalize(file ?? program ?? "Makefile"));
}

/** The project's scripts that mention sudo, among those that `command` seems to run, and that they run in turn. */
export function scriptsWithSudo(root: string, command: string, sources?: () => Sources): WrittenFile[] {
  const paths = new Set(namedIn(command));
  if (paths.size === 0) return [];
  const { sourcesOf } = require("../safety/scripts/sources.ts") as typeof import("../safety/scripts/sources.ts");
  const { read, written } = sources?.() ?? sourcesOf(root, []);
  const found: WrittenFile[] = [];
  for (const path of paths.values().take(MOST_FILES)) {
    const text = path.startsWith("../") ? undefined : (written.find((file) => file.path === path)?.after ?? read(path));
    if (text?.includes("sudo")) found.push({ path, before: undefined, after: text });
    for (const next of namedIn(text?.slice(0, 100_000) ?? "")) paths.add(next);
  }
  return found;
}
