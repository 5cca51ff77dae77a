import type { Caller } from "../base/caller.ts";
import { asExpected, BridgeError } from "../base/errors.ts";
import { findTargets, selectTarget } from "../config/select.ts";
import type { Target } from "../config/types.ts";
import { takeTurn } from "../history/turns.ts";
import { Refusal } from "../parse/refusal.ts";
import type { Rehearsal } from "../rehearse/rehearse.ts";
import { withContext } from "../transport/context.ts";
import { chooseCommands } from "./choose.ts";
import { type Plan, prepare, writeFiles } from "./prepare.ts";
import { findProjectFolder } from "./project-folder.ts";
import { type ApplyReport, emptyReport, reportPlan } from "./report.ts";
import { loadAnswer, saveAnswer } from "./saved.ts";

export interface ApplyOptions {
  config: string | undefined;
  target: string | undefined;
  dryRun: boolean;
  local: boolean;
  noRun: boolean;
  force: boolean;
  deploy: boolean;
  rehearse: boolean;
  network: boolean;
}

export interface Applied {
  plan: Plan;
  report: ApplyReport;
  targets: Target[];
  rehearsal?: Rehearsal;
}

const NOT_WORTH_RETRYING = ["bad_answer", "answer_error", "output_closed"];

/** False, after a warning, if the answer could not be kept. */
function keep(root: string, answer: Buffer, caller: Caller): boolean {
  try {
    saveAnswer(root, answer);
    return true;
  } catch (error) {
    const expected = asExpected(error);
    if (!expected) throw error;
    caller.emit({ type: "warning", message: `The answer was not saved for --last: ${expected.message}` });
    return false;
  }
}

/** Says what a failure left behind. Nothing is added where the answer itself is at fault. */
function withNextStep(error: BridgeError, isSaved: boolean, isWritten: boolean): BridgeError {
  const { message, code, hint, exitCode, fields } = error;
  const isFinal = error instanceof Refusal || NOT_WORTH_RETRYING.includes(code);
  if (!isSaved || isFinal || hint.includes("--last")) return error;
  const next = isWritten
    ? "The edits stay: `apply --last` tries the rest again, `undo` takes them back."
    : "The answer is saved: `remote-bridge apply --last` tries it again.";
  return new BridgeError(message, { code, hint: `${hint}\n${next}`, exitCode, fields });
}

/** Applies an answer, or without one the last again. `onPlan` sees the plan before anything is changed or asked of the gate. */
export async function apply(
  given: Buffer | undefined,
  options: ApplyOptions,
  caller: Caller,
  onPlan: (planned: Applied) => void,
): Promise<Applied> {
  let report = emptyReport();
  let isSaved = false;
  let [endApplyTurn, endFilesTurn] = [(): void => {}, (): void => {}];
  try {
    const folder = findProjectFolder(options.config);
    const answer = given ?? loadAnswer(folder.root);
    isSaved = !given || keep(folder.root, answer, caller);
    // One that had the turn meanwhile may have saved its own answer, and `--last` is the one that was applied last.
    const keepAgain = (): unknown => isSaved && keep(folder.root, answer, caller);
    const isOffline = options.dryRun || options.local;
    const { project, targets, group: name } = findTargets(options, { isOptional: isOffline });
    if (!isOffline) endApplyTurn = await takeTurn(folder.root, "apply", caller, keepAgain);
    if (!options.dryRun) endFilesTurn = await takeTurn(folder.root, "files", caller, keepAgain);
    const plan = prepare(folder, answer, { isRetry: !given, force: options.force });
    const runs = !options.noRun;
    // With releases, only a deploy changes what is live.
    const deployed = targets.filter(({ releases }) => options.deploy || (releases !== undefined && !options.local));
    const deploys = options.deploy || deployed.length > 0;
    const choice = await chooseCommands(plan, { runs, deploys }, isOffline ? undefined : caller.human);
    report = reportPlan(plan, choice, targets, folder.root);
    onPlan({ plan, report, targets });
    if (project && options.rehearse) {
      const { rehearseAnswer } = await import("./rehearse.ts");
      const commands = runs ? report.commands : [];
      const rehearsal = await withContext(
        { project, target: selectTarget(project, options.target), caller },
        (context) => rehearseAnswer({ context, commands }, plan, options.network),
      );
      return { plan, report, targets, rehearsal };
    }
    if (project && !isOffline) {
      const { applyOnTargets } = await import("./destinations.ts");
      const group = name === undefined ? undefined : { project, name, targets: deployed, caller };
      await applyOnTargets({
        project,
        targets,
        caller,
        plan,
        report,
        runs,
        deploy: deploys ? { group } : undefined,
        onWritten: endFilesTurn,
      });
    } else if (!options.dryRun) {
      writeFiles(folder, plan);
      report.written = plan.files.length > 0;
    }
    return { plan, report, targets };
  } catch (thrown) {
    const error = asExpected(thrown);
    if (!error) throw thrown;
    Object.assign(error.fields, report);
    if (report.removed.length > 0) (await import("../sync/report.ts")).noteRemoved(caller, report.removed);
    throw withNextStep(error, isSaved, report.written || report.already_applied);
  } finally {
    endFilesTurn();
    endApplyTurn();
  }
}
