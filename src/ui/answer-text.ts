import type { Plan } from "../apply/prepare.ts";
import type { ApplyReport, CommandReport, FileReport } from "../apply/report.ts";
import { escapeControls, escapeLines, plural } from "../base/text.ts";
import { restartNote } from "../config/restarts.ts";
import type { Target } from "../config/types.ts";
import { pathLines } from "./sync-text.ts";

const MOST_SKIPPED = 20;

function fileLines(files: FileReport[]): string[] {
  const names = files.map(({ path, from }) => escapeControls(from === undefined ? path : `${path} (from ${from})`));
  const width = Math.min(
    names.reduce((widest, name) => Math.max(widest, name.length), 0),
    50,
  );
  return files.map(({ action, added, removed }, index) => {
    const counts = [added > 0 && `+${added}`, removed > 0 && `-${removed}`].filter(Boolean).join(" ");
    return `  ${action.padEnd(8)}  ${names[index]?.padEnd(width)}  ${counts}`.trimEnd();
  });
}

function commandLines({ command, verdict, reasons, target }: CommandReport): string[] {
  const script = `  $ ${escapeLines(command).replaceAll("\n", "\n    ")}`;
  const where = target === undefined ? "" : ` on ${target}`;
  return verdict === "allow" ? [script] : [script, escapeControls(`    (${verdict}${where}: ${reasons.join("; ")})`)];
}

/** The files with their line counts, the commands, and the blocks that were ignored. */
export function planText({ files, commands, skipped, already_applied }: ApplyReport): string {
  const section = (title: string, lines: string[]): string[] => (lines.length > 0 ? [`${title}:`, ...lines] : []);
  const firstTarget = commands[0]?.target;
  const shown = commands.filter(({ target, verdict }) => target === firstTarget || verdict !== "allow");
  const ignored = skipped
    .slice(0, MOST_SKIPPED)
    .map(({ line, reason }) => `  ${line ? `line ${line}: ` : ""}${escapeControls(reason)}`);
  if (skipped.length > MOST_SKIPPED) ignored.push(`  and ${skipped.length - MOST_SKIPPED} more, which --json lists`);
  return [
    ...(already_applied ? ["This answer's edits are in place already, and are not made again."] : []),
    ...section("Files", fileLines(files)),
    ...section("Commands", shown.flatMap(commandLines)),
    ...section("Ignored", ignored),
  ].join("\n");
}

export function summaryText({ files, commands, already_applied }: ApplyReport, isDryRun: boolean): string {
  if (files.length + commands.length === 0 && !already_applied) return "The answer has nothing to change or run.";
  if (isDryRun) return "Dry run: nothing was changed. `remote-bridge apply --last` applies this answer.";
  const ran = commands.filter(({ exit_code }) => exit_code !== null).length;
  const run =
    ran === commands.length ? plural(ran, "command") : ran ? `${ran} of ${commands.length} commands` : "no command";
  return `Changed ${plural(files.length, "file")}${commands.length > 0 ? ` and ran ${run}` : ""}.`;
}

export function warningsOf({ unplaced, denied }: Plan): string[] {
  const lines = unplaced.slice(0, MOST_SKIPPED).map(({ line }) => line);
  return [
    ...(lines.length > 0 ? [`The answer may want a change that is not made: see line ${lines.join(", ")}.`] : []),
    ...(denied.length > 0 ? [`The AI tool was not allowed to write ${denied.join(", ")}, or failed to.`] : []),
  ];
}

function serviceText({ deployed, commands }: ApplyReport, targets: Target[]): string[] {
  const names = escapeControls(targets.map(({ name }) => name).join(", "));
  const restarts = targets.flatMap(({ restartCmd }) => restartCmd?.trim() ?? []);
  if (deployed) return [`Deployed to ${names}.${restartNote(targets)}`];
  const hasRun = (restart: string): boolean =>
    commands.some(({ command, exit_code }) => exit_code === 0 && command.includes(restart));
  return restarts.every(hasRun)
    ? []
    : ["The service was not restarted. `remote-bridge deploy` does that, and so does `apply --deploy`."];
}

/** What went to the servers, and what became of the service. */
export function deliveryText(report: ApplyReport, targets: Target[]): string {
  const { sent, removed } = report;
  const went = [
    sent.length > 0 && `Sent ${plural(sent.length, "file")}.`,
    removed.length > 0 && `Removed ${plural(removed.length, "file")} there.`,
  ];
  const summary = `${summaryText(report, false)} ${went.filter(Boolean).join(" ") || "The server had every file already."}`;
  return [
    ...pathLines("+", sent, false),
    ...pathLines("-", removed, false),
    summary,
    ...serviceText(report, targets),
  ].join("\n");
}
