import type { LocalFiles } from "../../local/files.ts";
import type { LocalEntry } from "../../local/scan.ts";
import type { DesiredEntry, FileChange, Plan } from "../../model.ts";
import { contentOf, fileVersion } from "../../version.ts";
import type { RemoteFolder } from "../remote-folder.ts";
import type { PendingReply } from "../session.ts";
import { LARGE_BYTES, readRanges } from "./chunks.ts";
import { isWorthCompressing } from "./compression.ts";
import { deltaOf, type Piece } from "./delta.ts";
import { modeFor } from "./modes.ts";
import { Upload, UploadRefused } from "./upload.ts";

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
  pendingReply: PendingReply;
  patches: Patch[];
  /** Of the files' content, less what patches reuse. */
  bytes: number;
  /** Adds a file that is not the project's, and gives its name in the stage. */
  attach(bytes: Uint8Array): string;
  /** Must come before the session's next request. */
  end(): Promise<void>;
}

function patchFor(local: LocalFiles, { found }: FileChange, { version }: DesiredEntry): Piece[] | undefined {
  const old = local.chunksOf(found);
  const current = old && local.chunksOf(version);
  return old && current && deltaOf(old, current);
}

export function bytesToRead({ changes }: Plan): number {
  return changes.reduce(
    (sum, { desired }) => sum + (desired?.kind === "file" ? (desired.source.entry?.size ?? 0) : 0),
    0,
  );
}

/**
 * Streams into the stage all that the plan takes from this machine, and gives each entry the version that was sent.
 * Undefined when there is nothing to send.
 */
export async function sendPayload(remote: RemoteFolder, plan: Plan, patching: boolean): Promise<Payload | undefined> {
  const { local, context } = remote;
  if (!plan.changes.some(({ desired }) => desired)) return undefined;
  const total = bytesToRead(plan);
  const upload = new Upload(remote.session, await isWorthCompressing(local, plan, total));
  const patches: Patch[] = [];
  let reused = 0;
  let done = 0;
  let shown = 0;
  const advance = (bytes: number): void => {
    done += bytes;
    if (bytes === 0 || (done - shown < total / 200 && done < total)) return;
    shown = done;
    context.caller.emit({ type: "progress", label: "Sending", done, total, unit: "bytes" });
  };

  const sendLarge = async (
    change: FileChange,
    desired: DesiredEntry,
    entry: LocalEntry,
    mode: number,
  ): Promise<void> => {
    const pieces = patching ? patchFor(local, change, desired) : undefined;
    if (!pieces) {
      const hash = await upload.stream({ name: `new/${desired.path}`, kind: "file", mode, size: entry.size }, (write) =>
        local.stream(entry, (block) => write(block).then(() => advance(block.length))),
      );
      desired.version = fileVersion(desired.executable, hash);
      return;
    }
    const ranges = pieces.filter(({ reuse }) => reuse === undefined);
    const size = ranges.reduce((sum, { length }) => sum + length, 0);
    const literals = `literals-${patches.length}`;
    await upload.stream({ name: literals, kind: "file", mode: 0o600, size }, (write) =>
      readRanges(local.pathOf(entry), ranges, write).catch((error) => Promise.reject(local.explain(entry, error))),
    );
    patches.push({ path: desired.path, literals, pieces, hash: contentOf(desired.version ?? ""), mode });
    reused += entry.size - size;
    advance(entry.size);
  };

  try {
    for (const [index, change] of plan.changes.entries()) {
      // Sockets are written only between turns of the event loop.
      if (index % FILES_A_TURN === FILES_A_TURN - 1) await new Promise(setImmediate);
      const { desired } = change;
      if (!desired || desired.source.earlier) continue;
      const { entry, read, content: given } = desired.source;
      const name = `new/${desired.path}`;
      const mode = modeFor(plan, change);
      if (desired.kind !== "file") {
        await upload.add({
          name,
          kind: desired.kind,
          mode,
          ...(desired.kind === "link" && { target: entry?.linkTarget ?? "" }),
        });
      } else if (entry && read) {
        await upload.stream({ name, kind: "file", mode, size: entry.size }, (write) =>
          read((block) => write(block).then(() => advance(block.length))),
        );
      } else if (entry && entry.size >= LARGE_BYTES) {
        await sendLarge(change, desired, entry, mode);
      } else {
        const { content, hash } = entry ? local.read(entry) : { content: given as Uint8Array, hash: "" };
        if (entry) desired.version = fileVersion(desired.executable, hash);
        const flushing = upload.add({ name, kind: "file", mode, size: content.length }, content);
        if (flushing) await flushing;
        advance(entry?.size ?? 0);
      }
    }
    // Keeps the link busy while the script for so many changes is written.
    if (plan.changes.length > MANY_CHANGES) await upload.flush();
  } catch (error) {
    if (error instanceof UploadRefused) await upload.pendingReply();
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
  return {
    pendingReply: upload.pendingReply,
    patches,
    bytes: total - reused,
    attach,
    end: () => end().catch(async () => void (await upload.pendingReply())),
  };
}
