import type { Question } from "../../base/caller.ts";
import { describeTarget } from "../../config/target.ts";
import { writeRecord } from "../../safety/audit.ts";
import { hintFor, refusal } from "../../safety/refusal.ts";
import type { Context } from "../../transport/context.ts";

/** Asks about a copy that only reads from `context`'s server, which may be read-only. Gives who said yes. */
export async function confirmCopy(
  context: Context,
  question: Pick<Question, "title" | "subject" | "reasons">,
): Promise<string | undefined> {
  const { caller, target } = context;
  const answer = await caller.human.ask({ kind: "change", target: describeTarget(target), ...question });
  if (answer.choice === "yes") return answer.by;
  const judgement = { verdict: "confirm" as const, rules: ["dangerous_change"], reasons: question.reasons };
  writeRecord(context, { event: "refused", operation: "copy", ...judgement, declined_by: answer.by });
  throw refusal("copy", judgement, hintFor(judgement, caller.source, answer));
}
