import { Cli, type CommandClass } from "clipanion";
import type { CommandEntry, OptionEntry } from "../ui/help.ts";
import { COMMANDS } from "./commands.ts";

const SHARED_OPTIONS = new Set(["--target", "--config", "--json", "--yes", "--verbose"]);

const VALUE_NAMES: Record<string, string> = {
  "--target": "NAME",
  "--config": "FILE",
  "--timeout": "TIME",
  "--since": "TIME",
  "--cwd": "FOLDER",
  "--shell": "NAME",
  "--grep": "PATTERN",
  "--run": "COMMAND",
  "--lines": "N",
  "--interval": "N",
  "--batch": "N",
  "--rows": "N",
  "--to": "ID",
  "--output": "FILE",
  "--for": "TIME",
  "--idle": "TIME",
  "--quiet": "TIME",
  "--from-audit": "TIME",
  "--wait-for": "PATTERN",
  "--reverse": "FORWARD",
  "--socks": "PORT",
  "--http": "PORT",
  "--tools": "LIST",
  "--prefix": "TEXT",
  "--hosts": "PATTERN",
  "--from": "REFERENCE",
  "--from-env": "NAME",
};

/** clipanion shows a list that may be empty as a bare "...", and cannot tell a choice of words from a name. */
const OPERANDS: Record<string, string> = {
  tunnel: "[FORWARD...]",
  "terminal send": "NAME [LINE...]",
  "mcp install": "[CLIENT...]",
  "mcp uninstall": "[CLIENT...]",
  "skill install": "[CLIENT...]",
  "skill uninstall": "[CLIENT...]",
  "secret set": "sudo|password|passphrase",
  "secret remove": "sudo|password|passphrase",
};

function optionEntry({ definition, description = "" }: { definition: string; description?: string }): OptionEntry {
  const [spellings = "", takesValue] = definition.split(" ");
  const names = spellings.split(",");
  const long = names.at(-1) ?? "";
  const value = takesValue && (VALUE_NAMES[long] ?? long.slice(2).toUpperCase());
  return { names, value, description, shared: SHARED_OPTIONS.has(long) };
}

/** A command as help, completion and the reference describe it. Undefined for an internal one. */
export function describeCommand(commandClass: CommandClass): CommandEntry | undefined {
  const [definition] = Cli.from(commandClass, { binaryName: "" }).definitions();
  if (!definition || !commandClass.usage) return undefined;
  const { category = "", description = "", details, examples = [] } = commandClass.usage;
  const name = definition.path.trim();
  const operands = definition.usage.trim().slice(name.length).trim();
  return {
    name,
    operands: OPERANDS[name] ?? operands.replace(/[<>]/g, "").replace(" ...", "...").toUpperCase(),
    category,
    description,
    details: details?.trim().replace(/^ +/gm, ""),
    examples: examples.map(([label, line]) => [label, line.replaceAll("$0", "remote-bridge")]),
    options: definition.options.map(optionEntry),
  };
}

export function catalog(): CommandEntry[] {
  return Object.values(COMMANDS).flatMap((load) => describeCommand(load()) ?? []);
}
