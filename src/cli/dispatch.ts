import { Cli, type CommandClass } from "clipanion";
import { BridgeCommand } from "../commands/bridge-command.ts";
import { COMMANDS } from "./commands.ts";

/** The options that may stand before the command's name and take a value. */
const LEADING_WITH_VALUE = new Set(["-t", "--target", "--config"]);
const ABOUT_US = new Set(["-h", "--help", "-V", "--version"]);

export type Request =
  | { kind: "command"; command: BridgeCommand }
  | { kind: "help"; words: string[] }
  | { kind: "version" }
  | { kind: "mistake"; words: string[]; cause: unknown };

/** The arguments that are not options, of which the first name the command. */
export function wordsOf(args: string[]): string[] {
  return args.filter((arg, index) => !arg.startsWith("-") && !LEADING_WITH_VALUE.has(args[index - 1] ?? ""));
}

/** The command that `words` start with, where `jobs logs` wins over `jobs`. */
export function commandNamed([first = "", second]: string[]): CommandClass | undefined {
  const name = [`${first} ${second}`, first].find((each) => Object.hasOwn(COMMANDS, each));
  return name === undefined ? undefined : COMMANDS[name]?.();
}

/** `-n20` and `-tstaging` are usual, but clipanion reads them as clusters of flags. */
function splitAttachedValues(args: string[]): string[] {
  const ownCount = args.includes("--") ? args.indexOf("--") : args.length;
  return args.flatMap((arg, index) =>
    index < ownCount && /^-[tniHup][^\s]/.test(arg) ? [arg.slice(0, 2), arg.slice(2).replace(/^=/, "")] : [arg],
  );
}

/** No argument can hold a NUL, so this passes an option off as a word, and is known again afterwards. */
const MASK = "\0";

/** In `run df -h` and `run node --version`, the option follows the first word of a remote command, and is that one's. */
function withRemoteOptions(args: string[], [name = ""]: string[]): Request | undefined {
  const commandClass = (name === "run" || name === "check") && commandNamed([name]);
  if (!commandClass) return undefined;
  const end = args.includes("--") ? args.indexOf("--") : args.length;
  const masked = args.map((arg, index) => (index < end && ABOUT_US.has(arg) ? MASK + arg : arg));
  const isMasked = (word: string): boolean => word.startsWith(MASK);
  try {
    const command = Cli.from(commandClass).process(splitAttachedValues(masked)) as BridgeCommand & { words: string[] };
    if (command.words.slice(1).filter(isMasked).length < masked.filter(isMasked).length) return undefined;
    command.words = command.words.map((word) => word.replace(MASK, ""));
    return { kind: "command", command };
  } catch (cause) {
    const before = wordsOf(args.slice(0, masked.findIndex(isMasked)));
    return before.length > 1 ? { kind: "mistake", words: before, cause } : undefined;
  }
}

export function readRequest(args: string[]): Request {
  const own = args.includes("--") ? args.slice(0, args.indexOf("--")) : args;
  const words = wordsOf(own);
  const remote = own.some((arg) => ABOUT_US.has(arg)) && withRemoteOptions(args, words);
  if (remote) return remote;
  if (own.includes("--version") || (words.length === 0 && own.includes("-V"))) return { kind: "version" };
  if (words[0] === "help") return { kind: "help", words: words.slice(1) };
  if (args.length === 0 || own.includes("--help") || own.includes("-h")) return { kind: "help", words };
  const commandClass = commandNamed(words);
  if (!commandClass) return { kind: "mistake", words, cause: undefined };
  try {
    const command = Cli.from(commandClass).process(splitAttachedValues(args));
    return command instanceof BridgeCommand ? { kind: "command", command } : { kind: "help", words };
  } catch (cause) {
    return { kind: "mistake", words, cause };
  }
}
