import { posix } from "node:path";
import { isLiteral } from "../safety/shell/marks.ts";
import type { Finding, SudoCall } from "./types.ts";

interface Rule {
  runAs: string[];
  isFree: boolean;
  command: string;
}

/** The rules in what `sudo -ll` prints, in its order. */
function rulesIn(listing: string): Rule[] {
  return listing
    .split(/^\S.* (?:entry|Role):.*$/m)
    .slice(1)
    .flatMap((entry) => {
      const [head = "", commands = ""] = entry.split(/^\s*Commands:.*$/m);
      const runAs = (/RunAsUsers: (.*)/.exec(head)?.[1] ?? "root").split(/,\s*/);
      const isFree = head.includes("!authenticate");
      return (commands.match(/\S.*/g) ?? []).map((command) => ({ runAs, isFree, command }));
    });
}

/** Whether a sudoers wildcard or regular expression takes `text`. Undefined where that cannot be told. */
function fits(pattern: string, text: string): boolean | undefined {
  if (!isLiteral(text) || /^\^|\[/.test(pattern)) return undefined;
  const wildcards: Record<string, string> = { "*": ".*", "?": "." };
  const source = pattern.replace(/\\?./gs, (part) => wildcards[part] ?? RegExp.escape(part.at(-1) ?? ""));
  return pattern.split("*").length > 6 ? undefined : new RegExp(`^${source}$`, "s").test(text);
}

/** sudo compares a program's name and its inode, so the folder tells little: /bin is often /usr/bin. */
function covers({ runAs, command }: Rule, call: SudoCall, path: string): boolean | undefined {
  const isForUser = runAs.some((user) => user === "ALL" || user === call.runAs);
  if (!isForUser && isLiteral(call.runAs) && !/[%#+]/.test(runAs.join() + call.runAs)) return false;
  const [, program = "", args] = /^(?:sha\d+:\S+ )*((?:\\.|\S)+)(?: (.*))?$/.exec(command) ?? [];
  if (program === "ALL") return isForUser || undefined;
  if (program.startsWith("!")) return false;
  if (call.words.length === 0) return /sh$|sudoedit$/.test(program) ? undefined : false;
  if (program.endsWith("/") || program.startsWith("^")) return undefined;
  const isProgram = fits(posix.basename(program), posix.basename(path));
  if (!isProgram || args === undefined) return isProgram;
  return fits(args === '""' ? "" : args, call.words.slice(1).join(" "));
}

/**
 * Whether a call needs the password, by a listing that sudo gave without one. The last rule that covers it decides. A
 * doubt counts as no, since a wrong yes would stop a deploy that works.
 */
export function needsPassword(listing: string, call: SudoCall, path: string): boolean {
  const rules = rulesIn(listing);
  const [defaults = ""] = listing.split(/^User .* may run/m);
  // With no free rule, the listing itself would have needed the password, unless the user is exempt.
  if (defaults.includes("!authenticate") || !rules.some(({ isFree }) => isFree)) return false;
  const deciding = rules.findLast((rule) => covers(rule, call, path) ?? rule.isFree);
  return !deciding?.isFree;
}

function escaped(word: string): string {
  return word.replace(/[\\,:=#*?[\]^ ]/g, "\\$&");
}

/** The line that lets `user` run exactly this. Undefined where the words are not known, or no line could hold them. */
export function sudoersLine(user: string, { call, path }: Finding): string | undefined {
  const [, ...args] = call.words;
  const all = [call.runAs, path, ...args];
  if (!path.startsWith("/") || !all.every((word) => isLiteral(word) && /^[^\p{Cc}]+$/u.test(word))) return undefined;
  const tags = call.setsVariables ? "NOPASSWD:SETENV:" : "NOPASSWD:";
  return `${user} ALL=(${call.runAs}) ${tags} ${escaped(path)} ${args.map(escaped).join(" ") || '""'}`;
}
