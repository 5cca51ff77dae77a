import { mkdirSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Caller } from "../base/caller.ts";
import { errnoOf } from "../base/errors.ts";
import { keyOf, statePath } from "../base/folders.ts";
import { clearLeftovers } from "../base/leftovers.ts";
import { liveOwnerOf, ownedName } from "../base/owner.ts";
import { pause } from "../base/pause.ts";

const POLL_MS = 40;
/** Most turns are over sooner, and are not worth a word. */
const POLLS_BEFORE_TELLING = 5;

/** `files` is held from reading the project's files to writing them, and `apply` until its commands have run. */
const WAITING_FOR = { files: "another change to this project's files", apply: "another apply in this project" };

/** The process of a live claim other than `own`. Removes the claims of those that have ended. */
function rivalIn(folder: string, own: string): number | undefined {
  for (const name of readdirSync(folder).filter((each) => each !== own)) {
    const owner = liveOwnerOf(name);
    if (owner !== undefined) return owner;
    rmSync(join(folder, name), { force: true });
  }
  return undefined;
}

/**
 * Waits for a turn, and gives the function that ends it. As on the server, whoever claims and then sees no rival has
 * the turn, and a claim is void once its process is gone.
 */
export async function takeTurn(
  root: string,
  kind: keyof typeof WAITING_FOR,
  caller: Caller,
  afterWaiting?: () => unknown,
): Promise<() => void> {
  const folder = statePath("turns", keyOf(root), kind);
  const name = ownedName();
  const release = (): void => rmSync(join(folder, name), { force: true });
  let polls = 0;
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    for (; ; polls++) {
      writeFileSync(join(folder, name), "");
      const rival = rivalIn(folder, name);
      if (rival === undefined) break;
      release();
      const message = `Waiting for ${WAITING_FOR[kind]} (process ${rival}).`;
      if (polls === POLLS_BEFORE_TELLING) caller.emit({ type: "note", message });
      await pause(POLL_MS * (0.5 + Math.random()), caller.signal);
    }
  } catch (error) {
    if (errnoOf(error) === undefined) throw error;
    // Without a state folder nothing is written either, since it could not be undone.
    return () => {};
  }
  clearLeftovers(root);
  if (polls > 0) afterWaiting?.();
  return release;
}
