import { Command } from "clipanion";
import { findProjectFolder } from "../apply/project-folder.ts";
import { escapeControls, formatTable } from "../base/text.ts";
import type { Outcome } from "../ui/reporter.ts";
import { BridgeCommand } from "./bridge-command.ts";

export class UndoCommand extends BridgeCommand {
  static override paths = [["undo"]];
  static override usage = Command.Usage({
    category: "Apply answers",
    description: "Take back the local changes of the last apply or pull",
    details:
      "Each call goes one step further back. It deletes the files that that step created, asks before overwriting later edits, and leaves the server alone.",
    examples: [
      ["Take back the last answer", "$0 undo"],
      ["Take it back on the server too", "$0 undo && $0 deploy"],
    ],
  });

  protected async perform(): Promise<Outcome> {
    const { undo } = await import("../apply/undo.ts");
    const result = await undo(findProjectFolder(this.config), this.caller);
    const rows = result.files.map(({ path, action }) => [action, escapeControls(path)]);
    const summary = `Undid the last ${result.operation} here; the server is unchanged. ${result.remaining} more to undo.`;
    return { fields: { ...result }, text: [formatTable(rows), summary].filter(Boolean).join("\n") };
  }
}
