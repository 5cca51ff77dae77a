import { lines, type Script, sh } from "../base/shell.ts";
import type { Target } from "../config/types.ts";
import { heading, LIMITED, type Section, withSetup } from "../remote/sections.ts";
import { newsScript, tailScript, timeOf } from "./file-scripts.ts";
import { fileSources, isJournalRemark, programSources } from "./sources.ts";

export interface LogTail {
  source: string;
  lines: string[];
  /** Why the source could not be read. */
  error?: string;
}

export interface LogQuery {
  lines: number;
  /** Keeps only lines that match this extended regular expression. */
  grep?: string | undefined;
  /** Keeps only lines written since `logPositionScript` printed this. */
  position?: string | undefined;
}

/** How far back `grep` looks in a journal or a container's log. */
const SEARCHED_LINES = 10_000;

/** Prints the output of `command` as the log called `name`, or as the reason why that cannot be read. */
export function programLogScript(name: string, command: string[], filter: Script): Script {
  return sh`if out=$(rb_limited ${command} 2>&1)
then ${heading("log", name)}; [ -z "$out" ] || printf '%s\n' "$out" | ${filter}
else code=$?; ${heading("unreadable", name)}; printf '%s\n' "\${out:-${command[0] ?? ""} exited with $code}" | tail -n 3
fi`;
}

/** Prints sections for `tailsIn`. A query's position goes on stdin. */
export function logsScript(target: Target, { lines: count, grep, position }: LogQuery): Script {
  // Bounds a log that has no line ends.
  const bytes = 1_000_000 + count * 4096;
  const last = sh`tail -n ${count}`;
  const filter = grep ? sh`grep -a -E -e ${grep} | ${last}` : last;
  const files = fileSources(target);
  const since = timeOf(position ?? "");
  const start = since ? { since } : { lines: grep ? Math.max(count, SEARCHED_LINES) : count };
  const programs = programSources(target).map(({ name, command }) =>
    programLogScript(name, command(start, false), filter),
  );
  return lines(
    position ? newsScript(files, bytes, filter) : tailScript(files, sh`{ ${filter}; } <"$file" | tail -c ${bytes}`),
    programs.length > 0 && withSetup(target, lines(LIMITED, ...programs)),
  );
}

/** Without the right group, journalctl succeeds, and prints a hint in place of the log. */
function journalTail(source: string, all: string[]): LogTail {
  const hint = all.findIndex((line) => line.startsWith("Hint: You are currently not seeing messages"));
  const isHint = (line: string, index: number): boolean =>
    hint >= 0 && (index === hint || (index > hint && index <= hint + 2 && line.startsWith("  ")));
  const kept = all.filter((line, index) => !isJournalRemark(line) && !isHint(line, index));
  if (hint < 0 || kept.length > 0) return { source, lines: kept };
  return { source, lines: [], error: "permission denied: add the user to the group systemd-journal" };
}

function tailOf({ name, detail: source, text }: Section): LogTail {
  if (name === "unreadable") return { source, lines: [], error: text.trim() };
  const all = text === "" ? [] : text.replace(/\r?\n$/, "").split(/\r?\n/);
  return source.startsWith("journal:") ? journalTail(source, all) : { source, lines: all };
}

/** One tail for each source. A file comes in two sections when it was rotated. */
export function tailsIn(sections: Section[]): LogTail[] {
  const tails = new Map<string, LogTail>();
  for (const section of sections.filter(({ name }) => name === "log" || name === "unreadable")) {
    const tail = tailOf(section);
    const earlier = tails.get(tail.source)?.lines ?? [];
    tails.set(tail.source, { ...tail, lines: earlier.concat(tail.lines) });
  }
  return [...tails.values()];
}
