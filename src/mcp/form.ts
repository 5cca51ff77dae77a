import { type InputRequest, inputRequired } from "@modelcontextprotocol/server";
import type { Question } from "../base/caller.ts";
import { escapeControls, plural } from "../base/text.ts";
import type { ApprovalScope } from "../safety/approvals.ts";
import { questionLines } from "../ui/approval.ts";

/** What a terminal of 80 columns shows of a line inside a client's frame. */
const WIDTH = 72;
const LONGEST_SUMMARY = 400;
const BREAK = " ⏎ ";

const squeezed = (line: string): string => line.replace(/\s+/g, " ").trim();

/** The starts of the commands that the reasons quote. A quotation may be cut, or lack a secret. */
function quotedIn(reasons: string[]): string[] {
  return reasons.flatMap((reason) => /^`([^`…]+?)(?:\[REDACTED|[`…])/.exec(reason)?.[1] ?? []);
}

/** The subject on one line. Where that is long, what the question is about comes first. */
function summaryOf({ kind, title, subject, reasons }: Question): string {
  const lines = subject.map(squeezed).filter(Boolean);
  const whole = lines.join(BREAK);
  if (whole.length <= WIDTH) return whole;
  const quoted = quotedIn(reasons);
  const dangerous = lines.flatMap((line) => {
    if (kind === "delete" && /remove|deploy/i.test(title) && line.startsWith("- ")) return line;
    const start = Math.min(...quoted.map((words) => line.indexOf(words)).filter((index) => index >= 0));
    return Number.isFinite(start) ? `${start > 0 ? "… " : ""}${line.slice(start)}` : [];
  });
  const text = (dangerous.length > 0 ? dangerous : lines).join(BREAK);
  const part = dangerous.length > 0 && dangerous.length < lines.length ? `${dangerous.length} of ` : "";
  const count = lines.length > 1 ? `[${part}${plural(lines.length, "line")}] ` : "";
  return count + (text.length > LONGEST_SUMMARY ? `${text.slice(0, LONGEST_SUMMARY).toWellFormed()}…` : text);
}

/** Some clients show only three lines, so those say where, why and what. The whole subject follows. */
export function formLines(question: Question): string[] {
  const { title, target, subject, reasons } = question;
  const summary = summaryOf(question);
  const first = [
    target === undefined ? title : title.length > WIDTH / 2 ? `On ${target}: ${title}` : `${title} On ${target}:`,
    `Why ask${reasons.length > 1 ? ` (${reasons.length} reasons)` : ""}: ${reasons.join("; ")}`,
    `  ${summary}`,
  ].map(escapeControls);
  const isWhole = subject.length === 1 && subject[0] === summary;
  const rest = { ...question, title: "In full:", target: undefined, reasons: [], subject: isWhole ? [] : subject };
  return [...first, ...questionLines(rest).slice(isWhole ? 1 : 0)];
}

/** The form has a required choice and no default, since some clients accept an empty form by themselves. */
export function formFor(question: Question, { call, project }: ApprovalScope): InputRequest {
  return inputRequired.elicit({
    message: [...formLines(question), escapeControls(`Asked by ${call} in ${project}`)].join("\n"),
    requestedSchema: {
      type: "object",
      properties: { choice: { type: "string", title: "Go ahead?", enum: ["skip", "run"] } },
      required: ["choice"],
    },
  });
}
