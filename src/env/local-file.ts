import { parseDotenv } from "../base/dotenv.ts";
import { decodeText } from "../base/encoding.ts";
import { usageError } from "../base/errors.ts";
import { readFileAtMost, whyUnreadable } from "../base/files.ts";
import { type Setting, spellingsOf } from "./edit.ts";
import { MOST_ENV_BYTES } from "./file.ts";

/** Each is checked against the whole file, so this bounds the time. */
const MOST_NAMES = 1000;

export interface LocalEnv {
  /** With newlines for line endings. */
  text: string;
  settings: Setting[];
  /** The numbers of the lines that are neither a setting nor a comment. */
  strayLines: number[];
}

function readBytes(path: string): Buffer {
  const hint = "Name a file of NAME=value lines.";
  try {
    const bytes = readFileAtMost(path, MOST_ENV_BYTES);
    if (bytes) return bytes;
  } catch (error) {
    const why = whyUnreadable(error);
    throw why === undefined ? error : usageError(`Cannot read ${path}: ${why}.`, hint);
  }
  throw usageError(`${path} is larger than ${MOST_ENV_BYTES / 1024} kB.`, hint);
}

/** Values keep their own spelling where they can, since `"${HOST}/api"` may be meant for a reader that expands it. */
export function readLocalEnv(path: string): LocalEnv {
  const decoded = decodeText(readBytes(path));
  const text = decoded.text.replace(/\r\n?/g, "\n");
  const entries = parseDotenv(text);
  if (entries.length === 0 || entries.length > MOST_NAMES || text.includes("\0")) {
    const problem = entries.length > MOST_NAMES ? `sets more than ${MOST_NAMES} names` : "is not a .env file";
    throw usageError(`${path} ${problem}.`, "Name a text file of NAME=value lines.");
  }
  const foreign = decoded.encoding === "latin1" && entries.find(({ value }) => /[^\0-\x7f]/.test(value));
  if (foreign) throw usageError(`In ${path}, the value of ${foreign.name} is not UTF-8.`, "Save the file as UTF-8.");
  const settings = entries.map(({ name, value, valueStart, valueEnd }) => ({
    name,
    value,
    spellings: [text.slice(valueStart, valueEnd), ...spellingsOf(value)],
  }));
  const blanked = entries.reduceRight(
    (rest, { start, end }) => rest.slice(0, start) + rest.slice(start, end).replace(/[^\n]/g, "") + rest.slice(end),
    text,
  );
  const strayLines = blanked.split("\n").flatMap((line, index) => (/^\s*(#|$)/.test(line) ? [] : index + 1));
  return { text, settings: [...new Map(settings.map((each) => [each.name, each])).values()], strayLines };
}
