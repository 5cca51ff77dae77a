import type { Answer, Question } from "../base/caller.ts";
import { commandsOf } from "../config/commands.ts";
import type { Target } from "../config/types.ts";
import { authorize, authorizeChange, type ChangeRequest, type Permit } from "../safety/permits.ts";
import type { Context } from "../transport/context.ts";
import { rememberConfigured, wasConfigured } from "./known-commands.ts";
import { prepareSteps } from "./sudo.ts";

/** By the command's text. */
export type Permits = Map<string, Permit>;

export function permitFor(permits: Permits, command: string): Permit {
  const permit = permits.get(command);
  if (!permit) throw new Error("A step's command has not passed the gate.");
  return permit;
}

function merge(title: string, questions: Question[]): Question {
  return {
    kind: questions.some(({ kind }) => kind === "delete") ? "delete" : "change",
    target: questions[0]?.target,
    title,
    subject: questions.flatMap(({ kind, subject }) =>
      kind === "command" ? subject.map((line, index) => `${index === 0 ? "$" : " "} ${line}`) : subject,
    ),
    reasons: [...new Set(questions.flatMap(({ reasons }) => reasons))],
  };
}

/** Runs the guards side by side, and puts what they ask to the human as one question, unless one has refused already. */
async function guardTogether(
  context: Context,
  title: string,
  guards: ((context: Context) => Promise<unknown>)[],
): Promise<unknown[]> {
  const { caller } = context;
  const { promise: answer, resolve: give } = Promise.withResolvers<Answer>();
  const questions: (Question | undefined)[] = [];
  const refusals: unknown[] = [];
  const undecided = new Set(guards.keys());
  const arrive = (index: number): void => {
    if (!undecided.delete(index) || undecided.size > 0) return;
    const asked = questions.filter((question) => question !== undefined);
    if (asked.length === 0 || refusals.length > 0) give({ choice: "no", by: undefined });
    else give(caller.human.ask(merge(title, asked)));
  };
  const results = await Promise.all(
    guards.map((guard, index) => {
      const ask = (question: Question): Promise<Answer> => {
        questions[index] = question;
        arrive(index);
        return answer;
      };
      return guard({ ...context, caller: { ...caller, human: { ...caller.human, ask } } })
        .catch((error) => void refusals.push(error))
        .finally(() => arrive(index));
    }),
  );
  if (refusals.length > 0) throw refusals[0];
  return results;
}

/**
 * Gates `change` and each command of `steps` that has no permit yet, with one question for all. A recorded command that
 * this machine's config never had meets the whole gate.
 */
export async function permitPipeline(
  context: Context,
  change: ChangeRequest | undefined,
  steps: Target = context.target,
  known: Permits = new Map(),
): Promise<Permits> {
  const textsOf = (target: Target): Set<string> => new Set(commandsOf(target).map(({ command }) => command));
  const configured = textsOf(context.target);
  const commands = [...textsOf(steps)].filter((command) => !known.has(command));
  const isConfigs = (command: string): boolean => configured.has(command) || wasConfigured(context, command);
  const [, ...permits] = await guardTogether(context, change?.title ?? "Run these commands?", [
    async (asking) => change && authorizeChange(asking, change),
    ...commands.map((command) => (asking: Context) => authorize(asking, command, { fromConfig: isConfigs(command) })),
  ]);
  rememberConfigured(context, configured);
  const requests = (permits as Permit[]).map((permit) => ({ permit, fromConfig: isConfigs(permit.command) }));
  const all = new Map([...known, ...requests.map(({ permit }) => [permit.command, permit] as const)]);
  await prepareSteps(context, all, requests, change?.operation === "deploy");
  return all;
}
