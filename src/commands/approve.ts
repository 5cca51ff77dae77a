import { Command, Option } from "clipanion";
import { BridgeError, EXIT, usageError } from "../base/errors.ts";
import { escapeControls, formatTable } from "../base/text.ts";
import type { ApprovalRequest } from "../safety/approvals.ts";
import { isTerminal } from "../ui/descriptors.ts";
import type { Outcome } from "../ui/reporter.ts";
import { BridgeCommand } from "./bridge-command.ts";
import { durationOption } from "./option-values.ts";

function refusal(message: string, hint: string): BridgeError {
  return new BridgeError(message, { code: "not_confirmed", hint, exitCode: EXIT.refused });
}

function listing(requests: ApprovalRequest[]): Outcome {
  const rows = requests.map(({ id, call, questions }) =>
    [id, call.split(" ")[0] ?? "", (questions.at(-1)?.subject[0] ?? "").slice(0, 40)].map(escapeControls),
  );
  const text =
    rows.length > 0 ? `${formatTable(rows)}\nAnswer one with: remote-bridge approve ID` : "Nothing is waiting.";
  return { fields: { waiting: requests.map(({ id, project, call }) => ({ id, project, call })) }, text };
}

export class ApproveCommand extends BridgeCommand {
  static override paths = [["approve"]];
  static override usage = Command.Usage({
    category: "Agents",
    description: "Say yes to a request that an agent is waiting on",
    examples: [
      ["Look at a request and answer it", "$0 approve 3fa85f"],
      ["Let the agent repeat it for a while", "$0 approve 3fa85f --for 15m"],
      ["Answer the only request, or list them", "$0 approve"],
    ],
  });

  period = Option.String("--for", {
    description: "Let the same request pass for this long, up to 24h (default: once)",
  });
  id = Option.String({ required: false });

  protected async perform(): Promise<Outcome> {
    const { approve, LONGEST_APPROVAL_MS, waitingRequests, withdraw } = await import("../safety/approvals.ts");
    const seconds = durationOption("--for", this.period);
    const lasts = seconds === undefined ? undefined : seconds * 1000;
    if (lasts !== undefined && (lasts < 1000 || lasts > LONGEST_APPROVAL_MS)) {
      const hint = "For example: --for 15m. A command that should always pass belongs in trusted_commands.";
      throw usageError(`--for takes from 1s to 24h, not "${this.period}".`, hint);
    }
    const period = this.period?.trim().replace(/\d$/, "$&s");
    const extent = period === undefined ? "one use" : `any number of uses within ${period}`;
    const waiting = waitingRequests();
    if (this.id === undefined && (waiting.length !== 1 || this.json || !isTerminal(1))) return listing(waiting);
    const request = waiting.find(({ id }) => id === (this.id?.toLowerCase() ?? id));
    if (!request) {
      const hint = "It was answered, or is over ten minutes old. Have the agent repeat its call.";
      throw usageError(`No request "${this.id}" is waiting.`, hint);
    }
    const { askToApprove } = await import("../ui/approval.ts");
    const approved = await askToApprove(request, extent, this.caller.signal);
    if (approved === undefined) {
      const hint = `Type \`remote-bridge approve ${request.id}\` in a terminal. --yes does not count here.`;
      throw refusal("Only a person at a terminal can approve a request.", hint);
    }
    if (!approved) {
      withdraw(request);
      throw refusal(`Request ${request.id} was turned down.`, "Tell the agent what to do instead.");
    }
    approve(request, lasts);
    const text = `Approved, for ${extent}${lasts ? "" : " within ten minutes"}. Tell the agent to repeat its call.`;
    const until = lasts === undefined ? {} : { until: new Date(Date.now() + lasts).toISOString() };
    return { fields: { id: request.id, approved: true, ...until }, text };
  }
}
