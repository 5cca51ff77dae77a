import type { Question } from "../base/caller.ts";
import { usageError } from "../base/errors.ts";
import { escapeControls } from "../base/text.ts";
import { APPROVAL_LIFETIME_MS, type ApprovalRequest, approve, waitingRequests, withdraw } from "../safety/approvals.ts";
import { escapeButTabs } from "../ui/approval.ts";

export interface Approval {
  id: string;
  /** Of all that is shown. An answer must bring it back. */
  seen: string;
  client: string;
  call: string;
  project: string;
  time: number;
  expires: number;
  questions: Question[];
}

function digestOf(request: ApprovalRequest): string {
  return Bun.SHA256.hash(JSON.stringify(request), "hex");
}

/** The file is anyone's to write, so nothing in it is trusted to be a single line, or a text at all. */
function shown(question: Question): Question {
  const line = (text: unknown): string => escapeButTabs(String(text));
  const lines = (texts: unknown): string[] => [texts ?? []].flat().map(line);
  const { kind, target, title, subject, reasons, preview } = question ?? {};
  const where = target === undefined ? undefined : line(target);
  return {
    kind,
    target: where,
    title: line(title),
    subject: lines(subject),
    reasons: lines(reasons),
    preview: lines(preview),
  };
}

/** Those of every project, as `approve` lists them. */
export function waitingApprovals(): Approval[] {
  return waitingRequests().map((request) => ({
    id: request.id,
    seen: digestOf(request),
    client: escapeControls(String(request.client ?? "An agent")),
    call: escapeControls(String(request.call)),
    project: escapeControls(String(request.project)),
    time: request.time,
    expires: request.time + APPROVAL_LIFETIME_MS,
    questions: request.questions.map(shown),
  }));
}

export function answerApproval(id: string, seen: string, isYes: boolean, lastsMs: number | undefined): void {
  const request = waitingRequests().find((each) => each.id === id);
  if (!request) throw usageError("That request no longer waits.", "Have the agent repeat its call.");
  if (digestOf(request) !== seen) throw usageError("That request has changed since it was shown.", "Read it again.");
  if (isYes) approve(request, lastsMs);
  else withdraw(request);
}
