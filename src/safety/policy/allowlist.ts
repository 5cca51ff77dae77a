import { hasUnknown } from "../shell/marks.ts";
import type { Command, Origin, Reading } from "../shell/reading.ts";
import { wordsOfEntry } from "./entries.ts";
import type { Finding } from "./finding.ts";
import { waysAround } from "./restricted.ts";

function starterOf({ parent }: Origin): Command | undefined {
  return parent?.call ? (parent as Command) : parent && starterOf(parent);
}

/** Tells whether a command begins with one of a list's entries. */
export function listedIn(list: readonly string[]): (command: Command) => boolean {
  const entries = list.map(wordsOfEntry).filter((words) => !words.some(hasUnknown));
  /** How many of a command's words an entry spells out: its own entry, or that of the command that wraps it. */
  const covered = (command: Command): number => {
    const { words } = command.call;
    const matching = entries.filter((entry) => entry.every((word, index) => word === words[index]));
    const own = Math.max(0, ...matching.map((entry) => entry.length));
    const starter = starterOf(command);
    if (!starter) return own;
    const outer = starter.call.words;
    const spelt = covered(starter);
    if (spelt >= outer.length) return words.length;
    const start = command.via ? outer.lastIndexOf(words[0] ?? "") : -1;
    return start > 0 ? Math.max(own, spelt - start) : own;
  };
  return (command) => covered(command) > 0;
}

export function outsideAllowlist(
  reading: Reading,
  allowed: readonly string[],
  remembered: readonly string[],
): Finding[] {
  const hasEntry = listedIn(allowed);
  const isListed = (command: Command): boolean =>
    command.call.words[0] === "cd" || command.via === "package" || hasEntry(command);
  const unlisted = reading.commands.filter((command) => !isListed(command));
  return [
    ...unlisted.map((origin) => ({ rule: "allowed_commands", reason: "is not in allowed_commands", origin })),
    ...waysAround(reading, remembered, {
      rule: "allowed_commands",
      clause: "which allowed_commands rules out",
      mindsWrite: ({ isRedirect }) => isRedirect,
      // A listed client may take a query that cannot be seen: the question covers that.
      mindsDoubt: ({ language = "shell", kind, remote, origin }) =>
        language === "shell" && !(remote && kind === "unknown_code" && /^(sed|awk)$/.test(origin.call?.program ?? "")),
    }),
  ];
}
