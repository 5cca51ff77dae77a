interface PlainRun {
  command: string;
  target?: string;
  config?: string;
}

const FLAGS = ["-y", "--yes", "--json", "--verbose"];
const SETTINGS: Record<string, "target" | "config"> = { "-t": "target", "--target": "target", "--config": "config" };

/**
 * A `run` with none of its own options, read without the parser. The command may be sent before that has seen the
 * line, so this takes only what the parser is sure to read alike. A property test holds the two together.
 */
export function readPlainRun([name, ...args]: string[]): PlainRun | undefined {
  if (name !== "run") return undefined;
  const settings: Omit<PlainRun, "command"> = {};
  const words: string[] = [];
  let isPastWords = false;
  for (let index = 0; index < args.length; index++) {
    const arg = args[index] ?? "";
    if (!arg.startsWith("-")) {
      if (isPastWords) return undefined;
      words.push(arg);
      continue;
    }
    isPastWords = words.length > 0;
    if (FLAGS.includes(arg)) continue;
    const key = SETTINGS[arg];
    const value = args[++index];
    if (!key || !value || value.startsWith("-")) return undefined;
    settings[key] = value;
  }
  const command = words.join(" ");
  return command.trim() === "" ? undefined : { command, ...settings };
}
