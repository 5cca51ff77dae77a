import { withPort } from "../config/commands.ts";
import type { Target } from "../config/types.ts";
import { additionsTo, type Circumstances, quoted, readCommand } from "../safety/gate.ts";
import { ownArguments } from "../safety/programs/wrappers.ts";
import type { Sources } from "../safety/scripts/sources.ts";
import { PastLimit } from "../safety/shell/limits.ts";
import { UNKNOWN } from "../safety/shell/marks.ts";
import { isAmong } from "../safety/shell/options.ts";
import type { Command, Origin } from "../safety/shell/reading.ts";
import type { SudoCall } from "./types.ts";

const MOST_CALLS = 40;
/** What these run is on another machine, or under another user. */
const ELSEWHERE =
  "ssh autossh docker docker-compose kubectl lxc incus vagrant machinectl sudo su runuser doas gosu chroot nsenter systemd-run";
const CONDITIONAL = /^(if|case|for|while|until|function|test|command|which|type)\s|^[[!]|^[\w-]+\s*\(\)|\|\||&\s*$/;
const MAY_END_WELL = /\b(exit|return)( 0)?[ \t]*([;}\n]|$)/;

function ancestorsOf({ parent }: Origin): Origin[] {
  return parent ? [parent, ...ancestorsOf(parent)] : [];
}

/** With a password from stdin or from its own askpass, a command has made its own arrangement, which is left alone. */
function bringsPassword({ call }: Command): boolean {
  return ownArguments(call)?.has("-S -A --stdin --askpass") === true;
}

/** The gate's idea of `~` or `$PWD` is good enough to judge by, but is not the path that sudo will see. */
function asSudoSees(word: string, { source }: Command): string {
  const isGuessed = word.includes("~") || (word.includes("/") && /[$`]/.test(source) && !source.includes(word));
  return isGuessed ? UNKNOWN : word;
}

function callOf(command: Command, isReached: boolean): SudoCall[] {
  const own = ownArguments(command.call);
  const above = ancestorsOf(command);
  if (!own || above.some(({ call }) => call && isAmong(call.program, ELSEWHERE))) return [];
  const isShell = own.has("-i -s -e --login --shell --edit");
  if (own.has("-l --list") || (own.operands.length === 0 && !isShell && !own.has("-v --validate"))) return [];
  const start = own.operands.findIndex((word) => !/^\w+=/.test(word));
  const isConditional = above.some(({ node, source }) => node?.type === "Statement" && CONDITIONAL.test(source));
  const call = {
    text: quoted(command.call.words.join(" "), 200),
    words: isShell || start < 0 ? [] : own.operands.slice(start).map((word) => asSudoSees(word, command)),
    runAs: own.values("-u --user").at(-1) ?? "root",
    setsVariables: start > 0 || own.has("-E --preserve-env"),
    neverAsks: own.has("-n --non-interactive"),
    isCertain: isReached && !isConditional,
  };
  return [call];
}

function findCalls(text: string, target: Target, circumstances: Circumstances): SudoCall[] {
  const reading = readCommand(text, target, circumstances);
  const isPlain = !MAY_END_WELL.test(text);
  // Only a deploy is sure to run the project's version of a script.
  const reachesScripts = isPlain && circumstances.fromConfig === true && !CONDITIONAL.test(text.trim());
  const inScripts = additionsTo(reading, target, circumstances).map(({ reading: part, file }) => ({
    commands: part?.commands ?? [],
    isReached: reachesScripts && text.includes(file.name) && !MAY_END_WELL.test(file.after),
  }));
  const found = [{ commands: reading.commands, isReached: isPlain }, ...inScripts].flatMap(({ commands, isReached }) =>
    commands.filter(({ call }) => call.program === "sudo").map((command) => ({ command, isReached })),
  );
  if (found.some(({ command }) => bringsPassword(command))) return [];
  return found.flatMap(({ command, isReached }) => callOf(command, isReached));
}

/** The uses of sudo that can be seen in a command, and in those of `sources` that it runs. */
export function sudoCallsIn(command: string, target: Target, sources: Sources, fromConfig: boolean): SudoCall[] {
  if (target.env.SUDO_ASKPASS !== undefined || /\bsudo\b|SUDO_ASKPASS/.test(target.setup ?? "")) return [];
  const ports = fromConfig ? target.slots?.ports : undefined;
  const texts = ports?.map((port) => withPort(command, port)) ?? [command];
  try {
    const calls = texts.flatMap((text) => findCalls(text, target, { sources, fromConfig }));
    return [...new Map(calls.map((call) => [JSON.stringify(call), call])).values()].slice(0, MOST_CALLS);
  } catch (error) {
    if (error instanceof PastLimit) return [];
    throw error;
  }
}
