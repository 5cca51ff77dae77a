import { Command, Option } from "clipanion";
import { usageError } from "../base/errors.ts";
import { expandHome } from "../base/folders.ts";
import { plural } from "../base/text.ts";
import { loadProjectIfAny } from "../config/load.ts";
import { selectTargets } from "../config/select.ts";
import { DEFAULT_AUDIT_LOG } from "../config/target.ts";
import type { Outcome } from "../ui/reporter.ts";
import { BridgeCommand } from "./bridge-command.ts";
import { countOption, sinceOption } from "./option-values.ts";

function sourceOption(value: string | undefined): string | undefined {
  if (value === undefined || ["cli", "apply", "mcp", "ui"].includes(value)) return value;
  throw usageError(`--source takes cli, apply, mcp or ui, not "${value}".`, "For example: --source mcp");
}

export class AuditCommand extends BridgeCommand {
  static override paths = [["audit"]];
  static override usage = Command.Usage({
    category: "Safety",
    description: "List what was run, changed and refused",
    details:
      "Reads the audit logs of the config's targets, or the default one, and lists the newest entries last. " +
      "Projects that share a log see each other's entries, unless --target is given.",
    examples: [
      ["See what agents did today", "$0 audit --source mcp --since 1d"],
      ["See all that was refused on production", "$0 audit -t production --refused -n 0"],
    ],
  });

  lines = Option.String("-n,--lines", "50", { description: "How many entries to show; 0 shows all (default: 50)" });
  since = Option.String("--since", { description: "Only those since a date, or within a time such as 2h" });
  refused = Option.Boolean("--refused", false, { description: "Only what the gate or a human refused" });
  failed = Option.Boolean("--failed", false, { description: "Only what failed or never finished" });
  origin = Option.String("--source", { description: "Only what came from cli, apply, mcp or ui" });
  grep = Option.String("--grep", { description: "Only commands that hold this text, in any case" });

  protected async perform(): Promise<Outcome> {
    const { listAudit } = await import("../safety/audit-log/list.ts");
    const { auditText } = await import("../ui/safety-text.ts");
    const project = this.target === undefined ? loadProjectIfAny({ config: this.config }) : this.loadProject();
    const targets = project && this.target !== undefined ? selectTargets(project, this.target).targets : undefined;
    const configured = (targets ?? [...(project?.targets.values() ?? [])]).map(({ auditLog }) => auditLog);
    const files = project ? [...new Set(configured)] : [expandHome(DEFAULT_AUDIT_LOG)];
    const { entries, total, unread } = listAudit(files, {
      targets,
      since: sinceOption("--since", this.since),
      outcomes: [
        ...(this.refused ? ["refused" as const] : []),
        ...(this.failed ? (["failed", "unfinished"] as const) : []),
      ],
      source: sourceOption(this.origin),
      text: this.grep,
      limit: countOption("--lines", this.lines),
    });
    const note = (message: string): void => void (this.json || this.reporter.emit({ type: "note", message }));
    if (unread > 0) {
      const message = `Left out ${plural(unread, "line")}: damaged, or written by a newer version.`;
      this.reporter.emit({ type: "warning", message });
    }
    if (total === 0) note(`No such entries in ${files.join(", ")}.`);
    if (total > entries.length) note(`The last ${entries.length} of ${total} entries; -n 0 shows all.`);
    return { fields: { entries, total }, text: total === 0 ? undefined : auditText(entries) };
  }
}
