import { readFileSync } from "node:fs";
import type { BridgeEvent } from "../base/caller.ts";
import { messageOf } from "../base/errors.ts";
import { writePrivate } from "../base/files.ts";
import { keyOf, sharedStatePath } from "../base/folders.ts";
import { isAlive } from "../base/owner.ts";
import { redact } from "../safety/redact.ts";
import type { Context } from "../transport/context.ts";

const FORMAT = 1;
const MOST_STEPS = 100;
/** Steps can follow each other faster than anyone watches, and each write would hold the next one up. */
const SAVE_DELAY_MS = 250;

/** The latest deploy or rollback of a target from this machine, for other processes to watch. */
export interface Progress {
  operation: "deploy" | "rollback";
  source: string;
  pid: number;
  started: string;
  /** `interrupted` is one whose process has gone. */
  state: "running" | "done" | "failed" | "interrupted";
  steps: { name: string; state: "started" | "done" | "failed"; ms?: number | undefined }[];
  error?: string;
}

function pathOf({ project, target }: Pick<Context, "project" | "target">): string {
  return sharedStatePath("progress", `${keyOf(project.root, target.name)}.json`);
}

export function readProgress(place: Pick<Context, "project" | "target">): Progress | undefined {
  try {
    const stored = JSON.parse(readFileSync(pathOf(place), "utf8")) as Progress & { v: number };
    if (stored.v !== FORMAT) return undefined;
    return stored.state === "running" && !isAlive(stored.pid) ? { ...stored, state: "interrupted" } : stored;
  } catch {
    return undefined;
  }
}

/** Notes the steps of `work` as they happen. Work that ends before its first step, as when refused, leaves no note. */
export async function withProgress<T>(
  context: Context,
  operation: Progress["operation"],
  work: (context: Context) => Promise<T>,
): Promise<T> {
  const { caller } = context;
  const started = new Date().toISOString();
  const source = caller.client ?? caller.source;
  const progress: Progress = { operation, source, pid: process.pid, started, state: "running", steps: [] };
  let pending: Timer | undefined;
  const save = (change: Partial<Progress> = {}): void => {
    clearTimeout(pending);
    pending = undefined;
    try {
      if (progress.steps.length > 0)
        writePrivate(pathOf(context), JSON.stringify({ v: FORMAT, ...progress, ...change }));
    } catch {
      // Only the page misses it.
    }
  };
  const emit = (event: BridgeEvent): void => {
    caller.emit(event);
    if (event.type !== "step") return;
    const step = { name: redact(event.name), state: event.state, ms: event.ms };
    const open = progress.steps.findLast(({ name, state }) => name === step.name && state === "started");
    if (open) Object.assign(open, step);
    else progress.steps = [...progress.steps, step].slice(-MOST_STEPS);
    pending ??= setTimeout(save, SAVE_DELAY_MS);
  };
  try {
    const result = await work({ ...context, caller: { ...caller, emit } });
    save({ state: "done" });
    return result;
  } catch (error) {
    save({ state: "failed", error: redact(messageOf(error)).slice(0, 2000) });
    throw error;
  }
}
