import { parseDotenv } from "../base/dotenv.ts";
import { decodeText } from "../base/encoding.ts";

/** A variable of a `.env` file. As in Symfony, Laravel and Compose, it may refer to the file's others, unless in `'`. */
export function variableIn(file: Buffer, name: string): string | undefined {
  const { text } = decodeText(file);
  const entries = new Map(parseDotenv(text).map((entry) => [entry.name, entry]));
  const entry = entries.get(name);
  if (!entry || text[entry.valueStart] === "'") return entry?.value;
  return entry.value.replace(/\$\{(\w+)\}|\$(\w+)/g, (all, braced, bare) => entries.get(braced ?? bare)?.value ?? all);
}
