import type { Answer, Question } from "../base/caller.ts";
import { authorize, authorizeChange, type ChangeRequest, type Permit } from "../safety/permits.ts";
import type { Context } from "../transport/context.ts";

/** The commands that follow a change of files. A rollback runs them again on the same permits. */
export interface Permits {
  steps: Permit[];
  health: Permit | undefined;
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

/** Gates `change` and each command of the pipeline. */
export async function permitPipeline(context: Context, change: ChangeRequest): Promise<Permits> {
  const { beforeRestart, restartCmd, healthCheck } = context.target;
  const steps = [...beforeRestart, ...(restartCmd ? [restartCmd] : [])];
  const commands = healthCheck && "command" in healthCheck ? [...steps, healthCheck.command] : steps;
  const [, ...permits] = await guardTogether(context, change.title, [
    (asking) => authorizeChange(asking, change),
    ...commands.map((command) => (asking: Context) => authorize(asking, command, { fromConfig: true })),
  ]);
  return { steps: permits.slice(0, steps.length) as Permit[], health: permits[steps.length] as Permit | undefined };
}
