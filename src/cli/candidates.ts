import { loadProject } from "../config/load.ts";
import { COMPLETION_SCRIPTS } from "../ui/completion-scripts.ts";
import { catalog } from "./catalog.ts";
import { wordsOf } from "./dispatch.ts";

function targetNames(typed: string[]): string[] {
  try {
    const config = typed.includes("--config") ? typed[typed.indexOf("--config") + 1] : undefined;
    const { targets, groups } = loadProject({ config });
    // A config comes with a cloned repository, and bash inserts a candidate into the command line unquoted.
    return [...targets.keys(), ...groups.keys()].filter((name) => /^[\p{L}\p{N}_.@+-]+$/u.test(name));
  } catch {
    return [];
  }
}

function choicesAfter(typed: string[], current: string): string[] {
  const previous = typed.at(-1) ?? "";
  if (previous === "-t" || previous === "--target") return targetNames(typed);
  const line = `${wordsOf(typed).join(" ")} `.trimStart();
  const entries = catalog();
  const entry = entries.findLast(({ name }) => line.startsWith(`${name} `));
  if (current.startsWith("-")) return [...(entry?.options.flatMap(({ names }) => names) ?? ["--version"]), "--help"];
  if (entry?.options.some(({ names, value }) => value && names.includes(previous))) return [];
  if (entry?.name === "compare") return targetNames(typed);
  if (line === "completion ") return [...COMPLETION_SCRIPTS.keys()];
  return entries.flatMap(({ name }) => (name.startsWith(line) ? name.slice(line.length).split(" ", 1) : []));
}

/** What the last of `words` may become. With none, the shell offers file names. */
export function candidatesFor(words: string[]): string[] {
  const current = words.at(-1) ?? "";
  return [...new Set(choicesAfter(words.slice(0, -1), current))].filter((choice) => choice.startsWith(current));
}
