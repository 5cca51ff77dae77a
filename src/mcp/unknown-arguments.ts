import { usageError } from "../base/errors.ts";
import { didYouMean } from "../base/nearest.ts";

const setOf = (words: string): Set<string> => new Set(words.split(" "));

/** By a name's last word: where to act, as whom, or on which part. */
const PLACES = setOf(
  "target server host hostname machine node instance box vm vps device remote env environment stage tier region zone " +
    "cluster namespace group profile project site app service unit container pod database db schema address addr ip " +
    "url port domain ssh connection conn user username login account as config destination dest dst source src to from " +
    "on at in where location cwd pwd dir directory folder workdir root workspace worktree repo repository path file " +
    "filename branch ref commit revision tag version release deploy deployment only exclude include limit",
);
/** They add nothing to the word before them, as in `server_name`. */
const SUFFIXES = setOf("name id alias list");
/** By any word of a name, or as a whole value. */
const HOLDS_BACK = setOf(
  "dry dryrun preview simulate simulation simulated noop whatif pretend fake rehearse rehearsal sandbox readonly " +
    "checkonly append",
);
/** By a name's first word. */
const ONLY_LOOKS = setOf("check test plan validate verify diff list safe skip no dont without keep preserve if only");
/** When they are off. */
const ACTS = setOf(
  "execute exec run apply act commit write save confirm confirmed approve approved real live proceed enabled " +
    "overwrite replace create restart migrate sync build deploy",
);
const DEEPEST = 3;

function wordsOf(name: string): string[] {
  const spaced = name.slice(0, 100).replace(/([a-z\d])([A-Z])/g, "$1 $2");
  return spaced.toLowerCase().match(/[a-z]+/g) ?? [];
}

function isPlace(words: string[]): boolean {
  const isAmong = (word: string, set: Set<string>): boolean => set.has(word) || set.has(word.replace(/s$/, ""));
  const last = words.findLast((word) => !isAmong(word, SUFFIXES)) ?? "";
  // Ansible's `limit` names hosts. Beside another word it is a size.
  if (last === "limit") return words.length === 1;
  return isAmong(last, PLACES) || isAmong(last.replace(/name$/, ""), PLACES);
}

/** What an argument could mean that makes it unsafe to drop. `names` are those of the targets and groups. */
function meaningOf(key: string, value: unknown, names: string[], depth: number): "place" | "restraint" | undefined {
  if (value === null || value === "") return undefined;
  const words = wordsOf(key);
  const whole = words.join("");
  const isOff = /^(false|no|off|0)$/i.test(typeof value === "object" ? "" : String(value));
  const isSwitch = isOff || /^(true|yes|on|1)$/i.test(typeof value === "object" ? "" : String(value));
  if (isOff && ACTS.has(whole)) return "restraint";
  if (isOff) return whole === "remote" ? "place" : undefined;
  if (HOLDS_BACK.has(whole) || words.some((word) => HOLDS_BACK.has(word))) return "restraint";
  const isAboutLooks = /colou?r|pager|ansi/.test(whole);
  if (isSwitch && !isAboutLooks && (ONLY_LOOKS.has(words[0] ?? "") || words.at(-1) === "only")) return "restraint";
  if (typeof value === "string" && HOLDS_BACK.has(wordsOf(value).join(""))) return "restraint";
  if (names.includes(key) || /^(prod|production|staging|local|all)$/.test(whole)) return "place";
  if (typeof value === "string" && names.includes(value)) return "place";
  if (typeof value !== "boolean" && isPlace(words) && !(whole === "limit" && /^\d+$/.test(String(value))))
    return "place";
  if (typeof value !== "object" || depth === DEEPEST) return undefined;
  return Object.entries(value ?? {})
    .map(([inner, each]) => meaningOf(inner, each, names, depth + 1))
    .find(Boolean);
}

/** A slip in the name of one of these would drop it too. */
function slipOf(key: string): "place" | "restraint" | undefined {
  const folded = wordsOf(key).join("");
  const isNear = (name: string): boolean =>
    Math.abs(folded.length - name.length) < 2 &&
    [...name].filter((letter) => !folded.includes(letter)).length < 2 &&
    didYouMean(folded, [name]) !== "";
  return isNear("target") ? "place" : isNear("dryrun") ? "restraint" : undefined;
}

/** Clients and models add arguments of their own, which do no harm. Without these, the call would do something else. */
export function refuseMeaningful(
  unknown: [key: string, value: unknown][],
  tool: { name: string; takes: string[] },
  names: string[],
): void {
  for (const [key, value] of unknown) {
    const meaning = meaningOf(key, value, names, 0) ?? (value ? slipOf(key) : undefined);
    if (meaning === undefined) continue;
    const [could, instead] = meaning === "place" ? ["another place", "target"] : ["not to act", "dry_run"];
    const advice = !tool.takes.includes(instead)
      ? "Leave it out only if the call is right without it."
      : `${meaning === "place" ? "A server is chosen" : "A preview is asked for"} with \`${instead}\`.`;
    throw usageError(
      `${tool.name} has no argument \`${key.slice(0, 100)}\`, and it could mean ${could}. Nothing was done.`,
      `${advice} It takes: ${tool.takes.join(", ")}.`,
    );
  }
}
