import type { Human } from "../base/caller.ts";
import { scriptsOf } from "../parse/commands/steps.ts";
import { Refusal, refusal } from "../parse/refusal.ts";
import type { Script, Skipped, Step } from "../parse/types.ts";
import { hasPlaceholder } from "../safety/redact.ts";
import type { Plan } from "./prepare.ts";

export interface Choice {
  scripts: Script[];
  /** The steps that are left out, with the reasons. */
  skipped: Skipped[];
}

/** Each is judged in the light of those before it, which takes the square of their number. */
const MOST_SCRIPTS = 200;

export interface Purpose {
  runs: boolean;
  deploys: boolean;
}

function titleOf({ script }: Step): string {
  const [first = "", ...more] = script.split("\n").filter((line) => !/^\s*(?:#|$)/.test(line));
  return `\`${first.trim().slice(0, 60)}${more.length > 0 || first.length > 60 ? " ..." : ""}\``;
}

function choiceOf(steps: Step[], ticked: boolean[]): Choice {
  const scripts = scriptsOf(steps.filter((_, index) => ticked[index]));
  const surplus = scripts[MOST_SCRIPTS];
  if (surplus)
    throw refusal(surplus.line, `the answer has more than ${MOST_SCRIPTS} blocks of commands.`, "Join them.");
  const redacted = scripts.find(({ script }) => hasPlaceholder(script));
  if (redacted) {
    const repair = "Take the secret from the server's environment instead of writing it out.";
    throw refusal(redacted.line, "the command holds a redaction placeholder in place of a secret.", repair);
  }
  const left = steps.filter((_, index) => !ticked[index]);
  const skipped = left.map((step) => ({
    line: step.line,
    reason: `${titleOf(step)} is not run: ${step.doubt ?? "it was not ticked"}`,
  }));
  return { scripts, skipped };
}

function refuseUnplaced({ unplaced }: Plan, what: string): void {
  const repair =
    "Give each change as a whole file with its path, or as SEARCH/REPLACE. Or make it by hand, and run `remote-bridge apply --last`.";
  const [first, ...others] = unplaced.map(({ line, reason }) => ({
    line,
    reason: `${what} without this change, which cannot be placed: ${reason}.`,
    repair,
  }));
  if (first) throw new Refusal([first, ...others]);
}

function goesOnWithoutChange({ steps, unplaced }: Plan, { runs, deploys }: Purpose): boolean {
  return unplaced.length > 0 && (deploys || (runs && steps.some(({ doubt }) => doubt === undefined)));
}

/** With nobody to ask, doubtful steps are left out, and a change that cannot be placed stops all that would follow it. */
export function chooseUnasked(plan: Plan, purpose: Purpose): Choice {
  if (plan.files.length > 0 && plan.unplaced.some(({ isDiff }) => isDiff))
    refuseUnplaced(plan, "the other edits would be made");
  if (goesOnWithoutChange(plan, purpose))
    refuseUnplaced(plan, purpose.deploys ? "the deploy would go ahead" : "the commands would run");
  return choiceOf(
    plan.steps,
    plan.steps.map(({ doubt }) => doubt === undefined),
  );
}

/** Which of the answer's steps run. Where there is doubt, the human picks. */
export async function chooseCommands(plan: Plan, purpose: Purpose, human: Human | undefined): Promise<Choice> {
  const { steps, unplaced } = plan;
  const lack = goesOnWithoutChange(plan, purpose)
    ? `it may need the change at line ${unplaced[0]?.line}, which cannot be placed`
    : undefined;
  const commands = (purpose.runs ? steps : []).map(({ script, doubt = lack }) => ({ text: script.trim(), doubt }));
  const deploy = purpose.deploys && lack ? [{ text: "Deploy", doubt: lack }] : [];
  const items = [...commands, ...deploy];
  const ticked = items.some(({ doubt }) => doubt)
    ? await human?.pick?.({ title: "Which of these are for the server, now?", items })
    : undefined;
  if (!ticked || (deploy.length > 0 && !ticked.at(-1))) return chooseUnasked(plan, purpose);
  return purpose.runs ? choiceOf(steps, ticked) : chooseUnasked(plan, { runs: false, deploys: false });
}
