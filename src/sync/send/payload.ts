import type { LocalFiles } from "../local-files.ts";
import type { Place } from "../place.ts";
import type { Change, Plan, Wish } from "../plan.ts";
import type { LocalEntry } from "../scan.ts";
import type { Ticket } from "../server/session.ts";
import { modeOf, SETGID } from "../signature.ts";
import { enclosingSignature } from "../survey.ts";
import { contentOf, fileVersion, isFile } from "../version.ts";
import { LARGE_BYTES, readRanges } from "./chunks.ts";
import { deltaOf, type Piece } from "./delta.ts";
import { Upload, UploadRefused } from "./upload.ts";

/** One file of up to this size crosses a link sooner than the server starts `gzip`. */
const TINY_BYTES = 8000;
const FILES_A_TURN = 64;
const MANY_CHANGES = 500;

/** A large file for the server to build out of its old version and the `literals` in the stage. */
export interface Patch {
  path: string;
  literals: string;
  pieces: Piece[];
  hash: string;
  mode: number;
}

export interface Payload {
  /** For the request that unpacks it. */
  ticket: Ticket;
  patches: Patch[];
  /** Adds a file that is not the project's, and gives its name in the stage. */
  attach(bytes: Uint8Array): string;
  /** Must come before the session's next request. */
  end(): Promise<void>;
}

/** A replaced file keeps the server's bits but the executable ones. A new one has its own, never writable for all. */
function modeFor(plan: Plan, { path, found }: Change, wish: Wish): number {
  if (wish.source.mode !== undefined) return wish.source.mode | 0o700;
  const own =
    (process.platform === "win32" ? undefined : wish.source.entry?.mode) ?? (wish.kind === "folder" ? 0o755 : 0o644);
  if (wish.kind === "folder") return (own & 0o775) | 0o700 | (modeOf(enclosingSignature(plan.view, path)) & SETGID);
  if (!isFile(found)) return own & 0o775;
  const mode = modeOf(plan.view.signatures.get(path) ?? "") & 0o7777;
  if (wish.executable === ((mode & 0o100) !== 0)) return mode;
  return wish.executable ? mode | 0o100 | ((mode & 0o044) >> 2) : mode & ~0o111;
}

function patchFor(local: LocalFiles, { found }: Change, { version }: Wish): Piece[] | undefined {
  const old = local.chunksOf(found);
  const current = old && local.chunksOf(version);
  return old && current && deltaOf(old, current);
}

export function bytesToRead({ changes }: Plan): number {
  return changes.reduce((sum, { wish }) => sum + (wish?.kind === "file" ? (wish.source.entry?.size ?? 0) : 0), 0);
}

/**
 * Streams into the stage all that the plan takes from this machine, and gives each wish the version that was sent.
 * Undefined when there is nothing to send.
 */
export async function sendPayload(place: Place, plan: Plan, patching: boolean): Promise<Payload | undefined> {
  const { local, context } = place;
  if (!plan.changes.some(({ wish }) => wish)) return undefined;
  const total = bytesToRead(plan);
  const upload = new Upload(place.session, total > TINY_BYTES || plan.changes.length > 1);
  const patches: Patch[] = [];
  let done = 0;
  let shown = 0;
  const advance = (bytes: number): void => {
    done += bytes;
    if (bytes === 0 || (done - shown < total / 200 && done < total)) return;
    shown = done;
    context.caller.emit({ type: "progress", label: "Sending", done, total, unit: "bytes" });
  };

  const sendLarge = async (change: Change, wish: Wish, entry: LocalEntry, mode: number): Promise<void> => {
    const pieces = patching ? patchFor(local, change, wish) : undefined;
    if (!pieces) {
      const hash = await upload.stream({ name: `new/${wish.path}`, kind: "file", mode, size: entry.size }, (write) =>
        local.stream(entry, (block) => write(block).then(() => advance(block.length))),
      );
      wish.version = fileVersion(wish.executable, hash);
      return;
    }
    const ranges = pieces.filter(({ reuse }) => reuse === undefined);
    const size = ranges.reduce((sum, { length }) => sum + length, 0);
    const literals = `literals-${patches.length}`;
    await upload.stream({ name: literals, kind: "file", mode: 0o600, size }, (write) =>
      readRanges(local.pathOf(entry), ranges, write).catch((error) => Promise.reject(local.explain(entry, error))),
    );
    patches.push({ path: wish.path, literals, pieces, hash: contentOf(wish.version ?? ""), mode });
    advance(entry.size);
  };

  try {
    for (const [index, change] of plan.changes.entries()) {
      // Sockets are written only between turns of the event loop.
      if (index % FILES_A_TURN === FILES_A_TURN - 1) await new Promise(setImmediate);
      const { wish } = change;
      if (!wish || wish.source.earlier) continue;
      const { entry, content: given } = wish.source;
      const name = `new/${wish.path}`;
      const mode = modeFor(plan, change, wish);
      if (wish.kind !== "file") {
        await upload.add({
          name,
          kind: wish.kind,
          mode,
          ...(wish.kind === "link" && { target: entry?.linkTarget ?? "" }),
        });
      } else if (entry && entry.size >= LARGE_BYTES) {
        await sendLarge(change, wish, entry, mode);
      } else {
        const { content, hash } = entry ? local.read(entry) : { content: given as Uint8Array, hash: "" };
        if (entry) wish.version = fileVersion(wish.executable, hash);
        const flushing = upload.add({ name, kind: "file", mode, size: content.length }, content);
        if (flushing) await flushing;
        advance(entry?.size ?? 0);
      }
    }
    // Keeps the link busy while the script for so many changes is written.
    if (plan.changes.length > MANY_CHANGES) await upload.flush();
  } catch (error) {
    if (error instanceof UploadRefused) await upload.ticket();
    await upload.abandon();
    throw error;
  }
  const attached = new Map<string, Uint8Array>();
  const attach = (bytes: Uint8Array): string => {
    const name = `text-${attached.size}`;
    attached.set(name, bytes);
    return name;
  };
  const end = async (): Promise<void> => {
    for (const [name, bytes] of attached)
      await upload.add({ name, kind: "file", mode: 0o600, size: bytes.length }, bytes);
    await upload.end();
  };
  return { ticket: upload.ticket, patches, attach, end: () => end().catch(async () => void (await upload.ticket())) };
}
