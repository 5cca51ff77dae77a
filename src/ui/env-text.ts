import { escapeControls } from "../base/text.ts";
import { changeLines, type EnvChange, isEmpty } from "../env/env.ts";
import type { Outcome } from "./reporter.ts";

/** `unchanged` is what to say where there was nothing to do. */
export function envOutcome(change: EnvChange, unchanged: string, isDryRun = false): Outcome {
  const { path, added, changed, removed, backup } = change;
  const done = Object.entries({ added, changed, removed })
    .filter(([, names]) => names.length > 0)
    .map(([verb, names]) => `${verb} ${names.join(", ")}`);
  const report = isDryRun
    ? [`Would change ${path}:`, ...changeLines(change)]
    : [
        `In ${path}: ${done.join("; ")}.`,
        ...(backup ? [`The earlier version is in ${backup}.`] : []),
        "A running app sees this after `remote-bridge restart`.",
      ];
  const text = (isEmpty(change) ? [unchanged] : report).map(escapeControls).join("\n");
  return { fields: { ...change, backup: backup ?? null }, text };
}
