import {
  closeSync,
  constants,
  fchmodSync,
  fstatSync,
  lstatSync,
  mkdirSync,
  openSync,
  readSync,
  writeSync,
} from "node:fs";
import { basename, dirname } from "node:path";
import { BridgeError, errnoOf, messageOf } from "../../base/errors.ts";
import { realPath } from "../../base/folders.ts";

/** The two files of an audit log, each known by how its lines start. */
export const LINES = { suffix: "", start: /^\[\d+\] host=/ };
export const RECORDS = { suffix: ".jsonl", start: /^\{"v":\d+,"time":"/ };

type Kind = typeof LINES;

const { O_APPEND, O_CREAT, O_NOFOLLOW = 0, O_NONBLOCK = 0, O_RDWR } = constants;

function unusable(path: string, why: string): BridgeError {
  return new BridgeError(`Cannot write the audit log ${path}: ${why}`, {
    code: "audit_failed",
    hint: "Nothing runs unrecorded. Set audit_log to a file that you may write, such as ~/.remote-bridge-audit.log.",
  });
}

/**
 * An empty or missing file has no content to know it by. A config comes with a cloned repository, so the name must
 * not be one that a shell, sshd or git would read, as they would ~/.bashrc or anything in a `conf.d`.
 */
function isFitForLog(path: string): boolean {
  const name = basename(path).replace(/\.jsonl$/, "");
  const isNamedLog = /\.(log|audit)$|^[^.]+\.txt$/i.test(name) && !/^(requirements|constraints|cmakelists)/i.test(name);
  const isReadByOthers = /[/\\](\.ssh|\.git|s?bin|cron[\w.]*|[^/\\]+\.d)[/\\][^/\\]+$|[/\\]\.git[/\\]/.test(path);
  return (isNamedLog || /^\.?[\w-]*(audit|(?<![a-z])log(?![a-z]))[\w-]*$/i.test(name)) && !isReadByOthers;
}

function textAt(descriptor: number, position: number, length: number): string {
  const bytes = Buffer.alloc(length);
  return bytes.toString("latin1", 0, readSync(descriptor, bytes, 0, length, position));
}

/** Tells half a line that a crash left from one that is being written: a change of mode waits for a write to end. */
function staysAt(descriptor: number, size: number): boolean {
  if (fstatSync(descriptor).uid === process.getuid?.()) fchmodSync(descriptor, 0o600);
  return fstatSync(descriptor).size === size;
}

function appendChecked(path: string, kind: Kind, text: string): void {
  const real = realPath(path);
  const before = lstatSync(real, { throwIfNoEntry: false });
  if (before && !before.isFile()) throw unusable(path, "it is not a plain file.");
  if (!before?.size && !isFitForLog(real)) {
    throw unusable(path, "a new log needs a name such as audit.log, in a folder whose files no program runs.");
  }
  if (!before) mkdirSync(dirname(real), { recursive: true, mode: 0o700 });
  const descriptor = openSync(real, O_RDWR | O_APPEND | O_CREAT | O_NOFOLLOW | O_NONBLOCK, 0o600);
  try {
    const { size, mode, uid } = fstatSync(descriptor);
    if (size > 0 && !kind.start.test(textAt(descriptor, 0, 64))) throw unusable(path, "it holds something else.");
    if ((mode & 0o077) !== 0 && uid === process.getuid?.()) fchmodSync(descriptor, 0o600);
    if (text === "") return;
    const isTorn = size > 0 && textAt(descriptor, size - 1, 1) !== "\n" && staysAt(descriptor, size);
    const bytes = Buffer.from(isTorn ? `\n${text}` : text);
    // One write in append mode is never interleaved with another's.
    if (writeSync(descriptor, bytes) < bytes.length) throw unusable(path, "the disk is full.");
  } finally {
    closeSync(descriptor);
  }
}

/** Appends whole lines. With no text, it only makes sure that it could. */
export function append(auditLog: string, kind: Kind, text: string): void {
  const path = auditLog + kind.suffix;
  try {
    appendChecked(path, kind, text);
  } catch (error) {
    throw errnoOf(error) === undefined ? error : unusable(path, messageOf(error));
  }
}
