import type { Caller } from "../../base/caller.ts";
import { asExpected, BridgeError } from "../../base/errors.ts";
import { findTargets } from "../../config/select.ts";
import { chooseCommands } from "../../deploy/apply/choose.ts";
import { prepare, writeFiles } from "../../deploy/apply/prepare.ts";
import { emptyReport, reportPlan } from "../../deploy/apply/report.ts";
import { loadAnswer, saveAnswer } from "../../deploy/apply/saved.ts";
import { Refusal } from "../../parse/refusal.ts";
import { deliveryText, planText, summaryText, warningsOf } from "../../ui/answer-text.ts";
import { stdoutColors } from "../../ui/colors.ts";
import type { Outcome } from "../../ui/reporter.ts";
import { readAnswer } from "./answer-input.ts";
import { findProjectFolder } from "./project-folder.ts";

interface ApplyFlags {
  file: string | undefined;
  config: string | undefined;
  target: string | undefined;
  dryRun: boolean;
  local: boolean;
  noRun: boolean;
  last: boolean;
  force: boolean;
  deploy: boolean;
  json: boolean;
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

/** `getCaller` catches Ctrl-C from its first use on, so it waits until the blocking read of the answer is over. */
export async function applyAnswer(flags: ApplyFlags, getCaller: () => Caller): Promise<Outcome> {
  let report = emptyReport();
  let isSaved = false;
  try {
    const given = flags.last ? undefined : readAnswer(flags.file);
    const folder = findProjectFolder(flags.config);
    const answer = given ?? loadAnswer(folder.root);
    const caller = getCaller();
    isSaved = flags.last || keep(folder.root, answer, caller);
    const isOffline = flags.dryRun || flags.local;
    const { project, targets, group } = findTargets(flags, { isOptional: isOffline });
    const plan = prepare(folder, answer, { isRetry: flags.last, force: flags.force });
    const runs = !flags.noRun;
    const choice = await chooseCommands(plan, { runs, deploys: flags.deploy }, isOffline ? undefined : caller.human);
    report = reportPlan(plan, choice, targets);
    for (const message of warningsOf(plan)) caller.emit({ type: "warning", message });
    const shown = [planText(report)];
    if (flags.dryRun) {
      if (!flags.json) shown.push((await import("../../ui/answer-diff.ts")).diffText(plan.files, stdoutColors));
    } else if (flags.local || !project) {
      writeFiles(folder, plan);
      report.written = plan.files.length > 0;
    } else {
      const message = shown.pop();
      if (message) caller.emit({ type: "note", message });
      const { apply } = await import("../../deploy/apply/apply.ts");
      const deploy = flags.deploy
        ? { group: group === undefined ? undefined : { project, name: group, targets, caller } }
        : undefined;
      await apply({ project, targets, caller, plan, report, runs, deploy });
      caller.emit({ type: "note", message: deliveryText(report, targets) });
      return { fields: { ...report, dry_run: false } };
    }
    const text = [...shown, summaryText(report, flags.dryRun)].filter(Boolean).join("\n\n");
    return { fields: { ...report, dry_run: flags.dryRun }, text };
  } catch (thrown) {
    const error = asExpected(thrown);
    if (!error) throw thrown;
    Object.assign(error.fields, report);
    throw withNextStep(error, isSaved, report.written || report.already_applied);
  }
}
