import { escapeControls, formatLocalTime, formatTable } from "../base/text.ts";
import type { AuditEntry } from "../safety/audit-log/read.ts";
import type { Judgement } from "../safety/gate.ts";
import { stdoutColors as colors } from "./colors.ts";

export function verdictText({ verdict, reasons }: Judgement): string {
  const paint = { allow: colors.green, confirm: colors.yellow, not_allowed: colors.red, blocked: colors.red }[verdict];
  return [paint(verdict), ...reasons.map((reason) => `  ${escapeControls(reason)}`)].join("\n");
}

function resultText({ outcome, verdict, exit_code: exitCode }: AuditEntry): string {
  if (outcome === "ok") return colors.green("ok");
  if (outcome === "unfinished") return colors.yellow("unfinished");
  if (outcome === "failed") return colors.red(`exit ${exitCode}`);
  return colors.red(verdict === "blocked" || verdict === "not_allowed" ? verdict : "not_confirmed");
}

function remarks({ job, terminal, input_to: reader, approved_by: approver }: AuditEntry): string {
  const place = terminal ? `terminal ${terminal}` : reader && "a job's input";
  const all = [job && `job ${job}`, place, approver && `approved: ${approver}`].filter(Boolean);
  return all.length > 0 ? `  (${all.join(", ")})` : "";
}

export function auditText(entries: AuditEntry[]): string {
  const rows = entries.map((entry) => [
    formatLocalTime(entry.time),
    escapeControls(String(entry.target ?? entry.host)),
    escapeControls(`${entry.source ?? "-"}${entry.client ? `:${entry.client}` : ""}`),
    resultText(entry),
    escapeControls(entry.command ?? `[${entry.operation}]`) + colors.dim(escapeControls(remarks(entry))),
  ]);
  const table = [["TIME", "TARGET", "SOURCE", "RESULT", "COMMAND"].map(colors.bold), ...rows];
  // The last column stays out of the padding, since one long command would widen every row.
  const margins = formatTable(table.map((row) => [...row.slice(0, -1), "|"])).split("\n");
  return margins.map((margin, index) => margin.slice(0, -1) + table[index]?.at(-1)).join("\n");
}
