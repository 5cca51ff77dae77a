import { describeTarget } from "../config/target.ts";
import { recordRefusal } from "../safety/audit.ts";
import { DEFAULT_POLICY, type Judgement, judge, quoted } from "../safety/gate.ts";
import { hintFor, refusal } from "../safety/refusal.ts";
import { sourcesOf } from "../safety/scripts/sources.ts";
import type { Context } from "../transport/context.ts";
import { recallFree, rememberFree } from "./assumption.ts";
import { sudoCallsIn } from "./calls.ts";
import { requireAccepted, wantingPassword } from "./clear.ts";
import { anyPassword, isWrong, mayBeStored, storedPassword } from "./password.ts";
import { sameRulesScript, survey } from "./probe.ts";
import { type Password, serve } from "./served.ts";
import type { Assumption, Candidate, SudoCall, SudoOptions } from "./types.ts";

type Use = Candidate & { calls: SudoCall[] };

/** Any other command may be a script that calls sudo, or start one. */
function onlyLooks({ permit, calls }: Use): boolean {
  return calls.length === 0 && judge(permit.command, { ...DEFAULT_POLICY, mode: "readonly" }).verdict === "allow";
}

async function serveEntitled(context: Context, uses: Use[], given?: Password): Promise<void> {
  if (!given && !mayBeStored()) return;
  const entitled = uses.filter((use) => use.isEntitled && !onlyLooks(use));
  const password = given ?? (entitled.length > 0 ? await storedPassword(context) : undefined);
  if (password && !isWrong(password)) for (const { permit } of entitled) serve(permit, password);
}

/** For a command that the gate let through without a question. A no is audited and thrown. */
async function askToServe(context: Context, { permit, calls }: Use): Promise<void> {
  const { command, details } = permit;
  const reasons = [`${calls[0]?.text} needs the sudo password`];
  const answer = await context.caller.human.ask({
    kind: "command",
    target: describeTarget(context.target),
    title: "Give this command the sudo password?",
    subject: command.split("\n"),
    reasons,
  });
  if (answer.choice === "yes") {
    details.sudo_approved_by = answer.by;
    return;
  }
  const judgement: Judgement = { verdict: "confirm", rules: ["privilege"], reasons };
  recordRefusal(context, { command, ...judgement, declined_by: answer.by });
  throw refusal(quoted(command), judgement, hintFor(judgement, context.caller.source, answer));
}

async function askServer(context: Context, uses: Use[], options: SudoOptions): Promise<Assumption | undefined> {
  const calls = uses.flatMap((use) => use.calls);
  const found = await survey(context, calls);
  const isFree = found.findings.every(({ state }) => state === "free" || state === "unknown");
  if (options.mayAssume) rememberFree(context.target, calls, isFree ? found.rules : undefined);
  const wanting = wantingPassword(context, found);
  const password = wanting.length > 0 ? await anyPassword(context, found.user) : undefined;
  for (const use of password ? uses : []) {
    const wanted = use.calls.filter((call) => wanting.some((finding) => finding.call === call));
    if (wanted.length === 0 || use.isEntitled) continue;
    await askToServe(context, { ...use, calls: wanted });
    use.isEntitled = true;
  }
  await requireAccepted(context, found.user, wanting, password);
  await serveEntitled(context, uses, password);
  return isFree ? assuming(context, uses, options, found.rules) : undefined;
}

function assuming(context: Context, uses: Use[], options: SudoOptions, rules: string): Assumption {
  return { check: sameRulesScript(context.target, rules), revise: () => askServer(context, uses, options) };
}

/** See `prepareSudo`. */
export async function arrange(
  context: Context,
  candidates: Candidate[],
  options: SudoOptions,
): Promise<Assumption | undefined> {
  const { project, target } = context;
  const uses = candidates.map((candidate): Use => {
    const { permit, scripts, fromConfig, mentionsSudo } = candidate;
    const sources = sourcesOf(project.root, scripts);
    return { ...candidate, calls: mentionsSudo ? sudoCallsIn(permit.command, target, sources, fromConfig) : [] };
  });
  const calls = options.isUnattended ? [] : uses.flatMap((use) => use.calls);
  const rules = calls.length > 0 && options.mayAssume ? recallFree(target, calls) : undefined;
  if (calls.length > 0 && rules === undefined) return askServer(context, uses, options);
  await serveEntitled(context, uses);
  return rules === undefined ? undefined : assuming(context, uses, options, rules);
}
