import { readIfPresent, writePrivate } from "../../base/files.ts";
import { keyOf, statePath } from "../../base/folders.ts";
import { lines, remotePath, sh } from "../../base/shell.ts";
import { capture } from "../../transport/capture.ts";
import type { Context } from "../../transport/context.ts";
import { redactCommand } from "../redact.ts";
import { isLiteral } from "../shell/marks.ts";
import { asRemotePath } from "../shell/scope.ts";
import { MAX_FILE_LENGTH, sourceText, type WrittenFile } from "./sources.ts";

/**
 * The files that an agent wrote through our tools, so that the gate can read them when a later call runs them.
 * They are kept on disk, since a client may restart the MCP server between the two.
 */

const FORMAT = 1;
const LIFETIME_MS = 7 * 86_400_000;
const MAX_FILES = 200;
const MAX_CHARACTERS = 4 * MAX_FILE_LENGTH;

/** Its path is resolved, as by `resolvePath`. */
interface RememberedFile extends WrittenFile {
  time: number;
}

function recordPath({ target: { user, host, port, remotePath: folder } }: Context): string {
  return statePath("written", `${keyOf(user, host, port, folder)}.json`);
}

/** Newest first. */
export function rememberedFiles(context: Context): RememberedFile[] {
  const bytes = readIfPresent(recordPath(context));
  try {
    const { v, files } = JSON.parse(bytes?.toString() ?? "{}") as { v?: number; files: RememberedFile[] };
    return v === FORMAT ? files.filter(({ time }) => Date.now() - time < LIFETIME_MS) : [];
  } catch {
    return [];
  }
}

function save(context: Context, all: RememberedFile[]): void {
  let characters = 0;
  const files = all.slice(0, MAX_FILES).filter(({ before = "", after }) => {
    characters += before.length + after.length;
    return characters <= MAX_CHARACTERS;
  });
  writePrivate(recordPath(context), JSON.stringify({ v: FORMAT, files }));
}

/** A file's secrets are not for this machine's disk. One character past the limit says that there was more. */
function stored(text: string): string {
  return redactCommand(text.slice(0, 2 * MAX_FILE_LENGTH))
    .replace(/\[REDACTED:\d+\]/g, "REDACTED")
    .slice(0, MAX_FILE_LENGTH + 1);
}

/** What a file held before the agent's first write stays the measure. `mayAppend` keeps what it wrote earlier. */
export function remember(context: Context, written: WrittenFile[], { mayAppend = false } = {}): void {
  if (written.length === 0) return;
  const earlier = rememberedFiles(context);
  const fresh = written.map(({ path, before = "", after }): RememberedFile => {
    const known = earlier.find((file) => file.path === path);
    const kept = mayAppend && known ? known.after.replace(stored(after), "") : "";
    return { path, before: known?.before ?? stored(before), after: kept + stored(after), time: Date.now() };
  });
  save(context, [...fresh, ...earlier.filter(({ path }) => !fresh.some((file) => file.path === path))]);
}

/** Only those of the agent's lines count that the file still has. */
function brought(file: RememberedFile, current: string): RememberedFile {
  const old = new Set(file.before?.split("\n"));
  const added = new Set(file.after.split("\n").filter((line) => !old.has(line)));
  const after = stored(current);
  const others = after.split("\n").filter((line) => !added.has(line));
  return after === file.after ? file : { ...file, before: others.join("\n"), after };
}

/** Looks whether a sync or a person has replaced these files since. Only worth its round trip before a question. */
export async function refresh(context: Context, paths: string[]): Promise<void> {
  const isWanted = ({ path, after }: RememberedFile): boolean => paths.includes(path) && isLiteral(after);
  const wanted = rememberedFiles(context).filter(isWanted);
  if (wanted.length === 0) return;
  const script = lines(
    ...wanted.map(
      ({ path }) => sh`printf '\000'; head -c ${2 * MAX_FILE_LENGTH} ${remotePath(asRemotePath(path))} | tr -d '\000'`,
    ),
  );
  const parts = (await capture(context, script)).stdout.toString("latin1").split("\0").slice(1);
  if (parts.length !== wanted.length) return;
  const current = new Map(
    wanted.map(({ path }, index) => [path, sourceText(Buffer.from(parts[index] ?? "", "latin1"))]),
  );
  // A file that is missing or unreadable here may be in a container, or be readable with sudo.
  const updated = rememberedFiles(context).map((file) => {
    const text = current.get(file.path);
    return text ? brought(file, text) : file;
  });
  save(context, updated);
}
