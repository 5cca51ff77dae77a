import { join } from "node:path";
import { readIfPresent } from "../base/files.ts";
import { keptCopy } from "../history/store.ts";
import { type Sources, sourcesOf, sourceText } from "../safety/scripts/sources.ts";
import type { Plan } from "./prepare.ts";

interface Versions {
  path: string;
  before: Buffer | undefined;
  after: Buffer | undefined;
}

function versionsOf(root: string, { files, applied }: Plan): Versions[] {
  // A file that only moved has no new lines.
  if (!applied)
    return files.map(({ path, before, after, source }) => ({ path, before: source?.bytes ?? before, after }));
  return applied.changes.map(({ path, before, after }) => ({
    path,
    before: before.kind === "file" ? readIfPresent(keptCopy(applied.folder, before)) : undefined,
    after: after.kind === "file" ? readIfPresent(join(root, path)) : undefined,
  }));
}

/** The answer's files, for the gate. They are still the answer's when an earlier try has written them. */
export function sourcesOfPlan(root: string, plan: Plan): Sources {
  const written = (plan.steps.length > 0 ? versionsOf(root, plan) : []).flatMap(({ path, before, after }) => {
    const text = after && sourceText(after);
    return text ? [{ path, before: before && sourceText(before), after: text }] : [];
  });
  return sourcesOf(root, written);
}
