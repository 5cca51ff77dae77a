import type { AuditEntry } from "../../../safety/audit-log/read.ts";
import { type Child, fill, h } from "../dom.ts";
import { badge, empty, heading, options, problem, table, time, type View } from "../parts.ts";
import { call } from "../socket.ts";

const OUTCOMES: Record<string, AuditEntry["outcome"][]> = {
  all: [],
  refused: ["refused"],
  failed: ["failed", "unfinished"],
};

function result({ outcome, verdict, exit_code: exitCode }: AuditEntry): HTMLElement {
  if (outcome === "ok") return badge("good", "OK");
  if (outcome === "unfinished") return badge("plain", "Unfinished");
  if (outcome === "failed") return badge("bad", `Exit ${exitCode}`);
  return badge("warn", { blocked: "Blocked", not_allowed: "Not allowed" }[String(verdict)] ?? "Not confirmed");
}

function row(entry: AuditEntry): Child[] {
  const { command, operation, terminal, job, approved_by: approver, reasons } = entry;
  const remarks = [
    terminal && `terminal ${terminal}`,
    job && `job ${job}`,
    approver && `approved: ${approver}`,
    reasons,
  ];
  const remark = remarks.flat().filter(Boolean).join(" · ");
  return [
    result(entry),
    [command === undefined ? h("strong", "", operation) : h("code", "", command), remark && h("p", "muted", remark)],
    String(entry.target ?? entry.host),
    String(entry.client ?? entry.source ?? "-"),
    time(entry.time),
  ];
}

export const auditView: View = (signal) => {
  const list = h("div", "");
  const choices = options([
    ["all", "Everything"],
    ["refused", "Refused"],
    ["failed", "Failed"],
  ]);
  const outcome = h("select", { ariaLabel: "Outcome", onchange: () => load() }, choices);
  const filter = h("input", {
    type: "search",
    placeholder: "Search commands",
    ariaLabel: "Search commands",
    oninput: () => load(),
  });
  let size: number | undefined;
  let isLoading = false;
  let isStale = false;

  /** One at a time, since each reads the whole log. */
  async function load(): Promise<void> {
    isStale = isLoading;
    if (isLoading) return;
    isLoading = true;
    try {
      const { entries, total } = await call(
        "audit",
        { text: filter.value, outcomes: OUTCOMES[outcome.value] ?? [] },
        { signal },
      );
      const rows = table("audit", ["Result", "What", "Target", "From", "When"], entries.toReversed().map(row));
      const more = total > entries.length && h("footer", "actions muted", `The latest ${entries.length} of ${total}.`);
      fill(
        list,
        total > 0
          ? h("div", "card", rows, more)
          : empty("audit", "No entries", "Nothing that was run or refused matches."),
      );
    } catch (failure) {
      fill(list, problem(failure as Parameters<typeof problem>[0]));
    }
    isLoading = false;
    if (isStale) await load();
  }

  return {
    element: h(
      "div",
      "",
      heading("Audit", "What was run, changed and refused, the latest first.", outcome, filter),
      list,
    ),
    update({ auditSize }): void {
      if (auditSize !== size) void load();
      size = auditSize;
    },
  };
};
