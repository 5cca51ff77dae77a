import type { DeviceKind, Policy } from "../../config/types.ts";
import { blockedIn } from "../policy/blocklist.ts";
import type { Finding } from "../policy/finding.ts";
import { MAX_LENGTH, PastLimit } from "../shell/limits.ts";
import { startsWithAny, VENDORS, type Vendor } from "./vendors.ts";

const MOST_LINES = 1000;
const WRITING_STAGES = ["r[edirect]", "t[ee]", "a[ppend]"];

const wordsOf = (text: string): string[] => text.trim().toLowerCase().split(/ +/);

/** What is typed, one by one. Every line ending starts a new command there. */
export function deviceLines(command: string): string[] {
  return command
    .split(/[\r\n]+/)
    .map((line) => line.replaceAll("\t", " ").trim())
    .filter(Boolean);
}

function onlyFilters(stages: string[], { filters, takeRest, special }: Vendor): boolean {
  const last = stages.findIndex((stage) => startsWithAny(wordsOf(stage), takeRest));
  const own = last < 0 ? stages : stages.slice(0, last);
  // Versions differ in whether a spaced bar ends the expression.
  const rest = last < 0 ? [] : stages.slice(last + 1).filter((stage) => stage.startsWith(" "));
  return (
    own.every((stage) => startsWithAny(wordsOf(stage), filters) && !special.test(stage)) &&
    !rest.some((stage) => startsWithAny(wordsOf(stage), WRITING_STAGES))
  );
}

function inspects(line: string, vendor: Vendor, extra: string[]): boolean {
  // A device answers `?` with help and drops it, and then runs what is left. A backslash could hide a quote's end.
  if (/\?|\\"/.test(line)) return false;
  const unquoted = vendor.takeRest.length > 0 ? line : line.replace(/"[^"`$']*"/g, '""');
  const [head = "", ...stages] = unquoted.split("|");
  const words = wordsOf(head);
  const isListed = startsWithAny(words, vendor.inspecting) && !startsWithAny(words, vendor.except);
  return (isListed || startsLiterally(words, extra)) && !vendor.special.test(head) && onlyFilters(stages, vendor);
}

function startsLiterally(words: string[], entries: string[]): boolean {
  return entries.some((entry) => wordsOf(entry).every((word, index) => word === words[index]));
}

/** A blocked `write erase` also stops `wr er`, with or without `do` before it. */
function abbreviates(line: string, pattern: string): boolean {
  const words = wordsOf(line.replace(/^(?:do|run) +/i, ""));
  return wordsOf(pattern).every((word, index) => words[index] !== undefined && word.startsWith(words[index]));
}

function judgeLine(line: string, vendor: Vendor, policy: Policy): Record<string, Finding[]> {
  const found = (rule: string, reason: string): Finding[] => [
    { rule, reason, origin: { source: line, parent: undefined } },
  ];
  if (/[^ -~\xa0-\uffff]/.test(line)) return { blocked: found("device_control", "holds a key that edits the line") };
  const { blockedPatterns, allowedCommands, trustedCommands, readonlyCommands, mode } = policy;
  const spelt = blockedPatterns.filter((pattern) => abbreviates(line, pattern));
  const isInspecting = inspects(line, vendor, readonlyCommands);
  const isPlain = isInspecting || !(vendor.special.test(line) || line.includes("|"));
  const isAllowed = allowedCommands.length === 0 || (isPlain && startsLiterally(wordsOf(line), allowedCommands));
  const change = isInspecting ? [] : found("device_change", "is not known to only inspect the device");
  return {
    blocked: [line, ...spelt].flatMap((text) => blockedIn(text, undefined, blockedPatterns)),
    not_allowed: [
      ...(mode === "readonly" ? change : []),
      ...(isAllowed ? [] : found("allowed_commands", "is not in allowed_commands")),
    ],
    confirm: trustedCommands.includes(line) ? [] : change,
  };
}

/** The findings for each line of a command to a network device, by verdict. */
export function deviceFindings(command: string, kind: DeviceKind, policy: Policy): Record<string, Finding[]>[] {
  const all = command.length > MAX_LENGTH ? undefined : deviceLines(command);
  if (!all || all.length > MOST_LINES)
    throw new PastLimit(`it is too long for a device: the limit is ${MOST_LINES} lines`);
  return all.map((line) => judgeLine(line, VENDORS[kind], policy));
}
