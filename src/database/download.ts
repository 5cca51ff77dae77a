import { closeSync, lstatSync, openSync, rmSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { BridgeError, usageError } from "../base/errors.ts";
import { temporaryBeside } from "../base/files.ts";
import { rename } from "../base/rename.ts";
import { sh } from "../base/shell.ts";
import type { Context } from "../transport/context.ts";
import { storeOf } from "./open.ts";
import type { Backup } from "./store.ts";

const PROGRESS_EVERY_MS = 100;

/** Before the dump, which may take long. The file there may be the only copy of an older one. */
export function requireFreePath(path: string): void {
  if (lstatSync(path, { throwIfNoEntry: false })) throw usageError(`${path} exists already.`, "Name a new file.");
  if (!lstatSync(`${dirname(path)}/.`, { throwIfNoEntry: false })) {
    throw usageError(`There is no folder ${dirname(path)}.`, "Create it, or name another file.");
  }
}

/** Streams a backup into a file that only this user can read, and that appears only when it is whole. */
export async function downloadBackup(context: Context, { id, bytes }: Backup, path: string): Promise<void> {
  const { caller, transport, target } = context;
  const staged = temporaryBeside(path);
  const descriptor = openSync(staged, "wx", 0o600);
  try {
    const remote = await transport.exec(sh`cat ${storeOf(context)}/${id}.dump 2>/dev/null`, { signal: caller.signal });
    remote.stdin.end();
    let [done, shownAt] = [0, 0];
    for await (const chunk of remote.stdout) {
      writeFileSync(descriptor, chunk);
      done += chunk.length;
      if (done < bytes && performance.now() - shownAt < PROGRESS_EVERY_MS) continue;
      shownAt = performance.now();
      caller.emit({ type: "progress", label: "download", done, total: bytes, unit: "bytes" });
    }
    if ((await remote.exited) !== 0 || done !== bytes) {
      const message = `Backup ${id} is on ${target.name}, but only ${done} of its ${bytes} bytes arrived.`;
      throw new BridgeError(message, { code: "download_failed", hint: "Try again.", fields: { backup: id } });
    }
    requireFreePath(path);
    rename(staged, path);
  } finally {
    closeSync(descriptor);
    rmSync(staged, { force: true });
  }
}
