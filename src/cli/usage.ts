import { type BridgeError, messageOf, usageError } from "../base/errors.ts";
import { choicesFor, didYouMean } from "../base/nearest.ts";
import { type CommandEntry, commandHelp, overview, synopsis } from "../ui/help.ts";
import { catalog, describeCommand } from "./catalog.ts";
import { commandNamed } from "./dispatch.ts";

function entryFor(words: string[]): CommandEntry | undefined {
  const commandClass = commandNamed(words);
  return commandClass && describeCommand(commandClass);
}

function subcommandsOf({ name }: Pick<CommandEntry, "name">): CommandEntry[] {
  return catalog().filter((entry) => entry.name.startsWith(`${name} `));
}

function unknownCommand(typed: string | undefined, known: CommandEntry[]): BridgeError {
  const list = "`remote-bridge --help` lists the commands.";
  if (typed === undefined) return usageError("No command was given.", list);
  const names = known.map(({ name }) => name);
  return usageError(`Unknown command "${typed}".`, didYouMean(typed, names) + list);
}

export function helpFor(words: string[]): string {
  if (words.length === 0) return overview(catalog());
  const entry = entryFor(words);
  const family = subcommandsOf({ name: words[0] ?? "" });
  if (!entry && family.length > 0) return family.map((each) => commandHelp(each, [])).join("\n\n");
  if (!entry) throw unknownCommand(words[0], catalog());
  return commandHelp(entry, subcommandsOf(entry));
}

/** Turns clipanion's complaint into a cause and a next step. */
export function explainMistake(words: string[], cause: unknown): BridgeError {
  const entry = entryFor(words);
  const family = subcommandsOf({ name: words[0] ?? "" }).map(({ name }) => name.split(" ")[1] ?? "");
  if (!entry && family.length > 0) {
    const problem = words[1] === undefined ? "needs a subcommand" : `has no subcommand "${words[1]}"`;
    return usageError(`${words[0]} ${problem}.`, choicesFor(words[1] ?? "", family));
  }
  if (!entry) return unknownCommand(words[0], catalog());
  const [complaint = ""] = messageOf(cause).split("\n");
  const usage = `Usage: ${synopsis(entry)} (see --help)`;
  const option = /option name \("(.*?)(=.*)?"\)/.exec(complaint)?.[1];
  if (option !== undefined) {
    const names = entry.options.flatMap((each) => each.names);
    if (names.includes(option)) return usageError(`${option} takes no value.`, usage);
    const guess = option.startsWith("--") ? didYouMean(option, names, "") : "";
    const quoting = `If it is part of your command, put that in quotes: remote-bridge ${entry.name} 'ls -la'`;
    const hint = entry.operands.includes("COMMAND") ? guess + quoting : guess.trimEnd() || usage;
    return usageError(`${entry.name} has no option ${option}.`, hint);
  }
  if (complaint.startsWith("Extraneous") && subcommandsOf(entry).length > 0) {
    return unknownCommand(words.slice(0, 2).join(" "), subcommandsOf(entry));
  }
  if (complaint.startsWith("Not enough positional")) return usageError(`${entry.name} is missing an argument.`, usage);
  const plain = complaint
    .replace(/^Extraneous positional argument \((".*")\)/, "Unexpected argument $1")
    .replace(/^Not enough arguments to option (\S+?)\.?$/, "$1 needs a value.")
    .replace(/^Command not found.*/, "These arguments do not fit the command.");
  return usageError(plain, usage);
}
