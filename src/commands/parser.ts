import { Cli, Command, type CommandClass } from "clipanion";

/** What clipanion's options read their values from. `extra` marks an optional operand. */
interface Parsed {
  options: { name: string; value: string | true }[];
  positionals: { value: string; extra: boolean }[];
}

/** What `Option.String` and its like leave in a command's field until it is parsed. */
interface Spec {
  definition(grammar: Grammar, key: string): void;
  transformer(grammar: { arity: { leading: unknown[] } }, key: string, parsed: Parsed, context: object): unknown;
}

/** Stands in for clipanion's builder, and notes what a command's options declare. */
class Grammar {
  readonly arities: Record<string, number> = {};
  required = 0;
  optional = 0;
  hasRest = false;
  isPlain = true;

  addOption({ names, arity = 0, required }: { names: string[]; arity?: number; required?: boolean }): void {
    for (const name of names) this.arities[name] = arity;
    if (required) this.isPlain = false;
  }

  addPositional({ required = true }): void {
    if (required && (this.hasRest || this.optional > 0)) this.isPlain = false;
    this[required ? "required" : "optional"]++;
  }

  addRest({ required = 0 }): void {
    if (this.optional > 0) this.isPlain = false;
    this.required += required;
    this.hasRest = true;
  }
}

/** Takes only whole option names, their values and operands. */
function readPlainly({ arities, required, optional, hasRest }: Grammar, args: string[]): Parsed | undefined {
  const { options, positionals }: Parsed = { options: [], positionals: [] };
  for (let index = 0; index < args.length; index++) {
    const arg = args[index] ?? "";
    if (!arg.startsWith("-")) {
      positionals.push({ value: arg, extra: !hasRest && positionals.length >= required });
      continue;
    }
    const arity = arities[arg];
    const value = arity === 0 || (arity === 1 && args[++index]);
    if (!value || (value !== true && value.startsWith("-"))) return undefined;
    options.push({ name: arg, value });
  }
  const spare = positionals.length - required;
  return spare >= 0 && (hasRest || spare <= optional) ? { options, positionals } : undefined;
}

function parsePlainly(commandClass: CommandClass, args: string[]): Command | undefined {
  const path = commandClass.paths?.[0] ?? [];
  if (!path.every((word, index) => word === args[index])) return undefined;
  const command = new commandClass();
  const fields = command as unknown as Record<string, (Spec & { [Command.isOption]?: true }) | undefined>;
  const keys = Object.keys(fields).filter((key) => fields[key]?.[Command.isOption]);
  const grammar = new Grammar();
  for (const key of keys) fields[key]?.definition(grammar, key);
  const parsed = grammar.isPlain && readPlainly(grammar, args.slice(path.length));
  if (!parsed) return undefined;
  // `Option.Rest` takes as many of the operands that are left as are said to lead.
  const leading = { arity: { leading: args } };
  for (const key of keys) fields[key] = fields[key]?.transformer(leading, key, parsed, process) as never;
  command.path = path;
  return command;
}

/**
 * clipanion builds a state machine for every parse, which is a tenth of a warm command's local time. A plain command
 * line does without it; any other, and every mistake, goes to the machine. A property test holds the two together.
 */
export function parseCommand(commandClass: CommandClass, args: string[]): Command {
  return parsePlainly(commandClass, args) ?? Cli.from(commandClass).process(splitAttachedValues(args));
}

/** `-n20` and `-tstaging` are usual, and the Rust tool took them, but clipanion reads them as clusters of flags. */
function splitAttachedValues(args: string[]): string[] {
  const ownCount = args.includes("--") ? args.indexOf("--") : args.length;
  return args.flatMap((arg, index) =>
    index < ownCount && /^-[tniHup][^\s]/.test(arg) ? [arg.slice(0, 2), arg.slice(2).replace(/^=/, "")] : [arg],
  );
}
