import type { Caller } from "../base/caller.ts";
import type { Fields } from "../base/errors.ts";
import { escapeControls, plural } from "../base/text.ts";
import type { Rehearsal } from "../rehearse/rehearse.ts";
import { refuseFailed, rehearsalFields } from "../rehearse/rehearse.ts";
import { diffText } from "./answer-diff.ts";
import type { Colors } from "./colors.ts";
import { colorsFor, stdoutColors } from "./colors.ts";
import type { Outcome } from "./reporter.ts";

const MOST_NAMED = 100;

export function rehearsalText({ changes, truncated }: Rehearsal, colors: Colors): string {
  const named = changes
    .slice(0, MOST_NAMED)
    .map(({ path, action }) => `  ${action.padEnd(8)}  ${escapeControls(path)}`);
  const more = changes.length > MOST_NAMED ? [`  and ${changes.length - MOST_NAMED} more`] : [];
  const shown = changes.filter(({ action, before, after }) =>
    action === "modified" ? before && after : before || after,
  );
  const count = `${truncated ? "More than " : ""}${plural(changes.length, "file")}`;
  return [
    diffText(shown, colors),
    `Rehearsed, and nothing real was changed. ${count} of the project would change${changes.length > 0 ? ":" : "."}`,
    ...named,
    ...more,
    "Root, services and databases cannot be rehearsed, and changes outside remote_path are not listed.",
  ]
    .filter(Boolean)
    .join("\n");
}

/** A rehearsal that failed is thrown, once it has said what it had changed by then. */
export function rehearsalOutcome(rehearsal: Rehearsal, caller: Caller, more: Fields = {}): Outcome & { text: string } {
  if (rehearsal.exitCode !== 0) caller.emit({ type: "note", message: rehearsalText(rehearsal, colorsFor(false)) });
  refuseFailed(rehearsal, more);
  return { fields: { ...more, ...rehearsalFields(rehearsal) }, text: rehearsalText(rehearsal, stdoutColors) };
}
