import { type InputRequest, inputRequired } from "@modelcontextprotocol/server";
import type { Question } from "../base/caller.ts";
import { escapeControls } from "../base/text.ts";
import type { ApprovalScope } from "../safety/approvals.ts";
import { questionLines } from "../ui/approval.ts";
import { fairShares } from "./output/excerpt.ts";

/** What Claude Code shows of a line on a terminal of 80 columns. */
const WIDTH = 73;
const SHORTEST_PART = 16;
const MOST_PARTS = 8;
const BREAK = " ⏎ ";
const QUOTATION = /^`([^`]+)`/;

const squeezed = (line: string): string => line.replace(/\s+/g, " ").trim();

/** Shares `room` out, so that a long text cannot push the next one out of sight. */
function fitted(texts: string[], room: number): string[] {
  const shares = fairShares(
    room,
    texts.map(({ length }) => length),
  );
  return texts.map((text, index) => {
    const most = Math.max(shares[index] ?? 0, SHORTEST_PART);
    return text.length > most ? `${text.slice(0, most - 1).toWellFormed()}…` : text;
  });
}

/** The reasons on one line. The commands that they quote are cut, and what is said of them is not. */
function whyLine(reasons: string[]): string {
  const lineWith = (quoted: string[]): string => {
    const all = reasons.map((reason, index) => reason.replace(QUOTATION, () => `\`${quoted[index] ?? ""}\``));
    return `Why ask${reasons.length > 1 ? ` (${reasons.length} reasons)` : ""}: ${all.join("; ")}`;
  };
  const quoted = reasons.map((reason) => QUOTATION.exec(reason)?.[1] ?? "");
  return lineWith(fitted(quoted, WIDTH - lineWith([]).length));
}

/** The subject on one line. Where that is long, only what the question is about. */
function whatLine({ kind, title, subject, reasons }: Question): string {
  const lines = subject.map(squeezed).filter(Boolean);
  const whole = `  ${lines.join(BREAK)}`;
  if (whole.length <= WIDTH) return whole;
  // A quotation may be cut, or lack a secret.
  const quoted = reasons.flatMap((reason) => QUOTATION.exec(reason)?.[1]?.split(/…|\[REDACTED/)[0] || []);
  const dangerous = lines.flatMap((line) => {
    if (kind === "delete" && /remove|deploy/i.test(title) && line.startsWith("- ")) return line;
    const starts = [...new Set(quoted.map((words) => line.indexOf(words)))].filter((start) => start >= 0);
    starts.sort((one, other) => one - other);
    return starts.map((start, index) => `${start > 0 ? "… " : ""}${line.slice(start, starts[index + 1]).trimEnd()}`);
  });
  const parts = (dangerous.length > 0 ? dangerous : lines).slice(0, MOST_PARTS);
  const count = `  ${lines.length > 1 ? `[${parts.length < lines.length ? "from " : ""}${lines.length} lines] ` : ""}`;
  const room = WIDTH - count.length - BREAK.length * (parts.length - 1);
  // A path or a first line says more when it is whole.
  return (
    count + (dangerous.length > 1 && kind === "command" ? fitted(parts, room) : fitted(parts, 4 * WIDTH)).join(BREAK)
  );
}

/** Some clients show only three lines, so those say where, why and what. Whatever they shorten follows in full. */
export function formLines(question: Question): string[] {
  const { title, target, subject, reasons } = question;
  const where =
    target === undefined ? title : title.length > WIDTH / 2 ? `On ${target}: ${title}` : `${title} On ${target}:`;
  const [why, what] = [whyLine(reasons), whatLine(question)];
  const rest = {
    subject: what === `  ${subject.join("\n")}` ? [] : subject,
    reasons: reasons.every((reason) => why.includes(reason)) ? [] : reasons,
  };
  const inFull = questionLines({ ...question, ...rest, title: "In full:", target: undefined });
  return [
    ...[where, why, what].map(escapeControls),
    ...inFull.slice(rest.subject.length + rest.reasons.length > 0 ? 0 : 1),
  ];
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
