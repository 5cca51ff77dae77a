import type { Caller } from "../base/caller.ts";
import { BridgeError, messageOf } from "../base/errors.ts";
import { selectTarget, selectTargets } from "../config/select.ts";
import type { Project, Target } from "../config/types.ts";
import { type Group, onEachHost } from "../groups/group.ts";
import { charsetOf } from "../remote/charset.ts";
import { knowingSecrets } from "../safety/env-secrets.ts";
import { type Context, withContext } from "../transport/context.ts";
import type { BackgroundCalls } from "./background.ts";
import type { Recorder, Transcript } from "./output/transcript.ts";
import type { TimeLimit } from "./time-limit.ts";

type Work = (context: Context, recorder: Recorder) => Promise<string>;

/** What a tool has to work with during one call. */
export interface ToolScope {
  project: Project;
  caller: Caller;
  transcript: Transcript;
  /** The one that `caller` speaks into. */
  recorder: Recorder;
  limit: TimeLimit;
  background: BackgroundCalls;
  /** Counts this call against each target's `rate_limit`, once. Throws past it. */
  count(targets: Target[]): void;
}

export function speakingInto(recorder: Recorder): Pick<Caller, "emit" | "output"> {
  return { emit: (event) => recorder.emit(event), output: (stream, chunk) => recorder.output(stream, chunk) };
}

/** For work that makes sense on one server only. */
export function onTarget(
  { project, caller, recorder, count }: ToolScope,
  name: string | undefined,
  work: Work,
): Promise<string> {
  const target = selectTarget(project, name);
  count([target]);
  return withContext({ project, target, caller }, (context) => {
    recorder.findCharset = () => charsetOf(context);
    return work(knowingSecrets(context), recorder);
  });
}

/** Undefined if `name` is a single target. */
export function groupNamed({ project, caller }: ToolScope, name: string | undefined): Group | undefined {
  const selection = selectTargets(project, name);
  return selection.isGroup ? { project, caller, name: selection.name, targets: selection.targets } : undefined;
}

/** On one target, or on each of a group's, with a section of the result for each. */
export async function onEachTarget(
  scope: ToolScope,
  name: string | undefined,
  work: Work,
  atOnce?: number,
): Promise<string> {
  const group = groupNamed(scope, name);
  if (!group) return onTarget(scope, name, work);
  const onHost = async (context: Context): Promise<void> => {
    const recorder = scope.transcript.recorder(context.target.name);
    recorder.findCharset = () => charsetOf(context);
    try {
      const caller = { ...context.caller, ...speakingInto(recorder) };
      recorder.say(await work(knowingSecrets({ ...context, caller }), recorder));
    } catch (error) {
      recorder.say(`Error: ${messageOf(error)}`);
      throw error;
    }
  };
  const results = await onEachHost(group, onHost, atOnce);
  const failures = results.filter((result) => !result.ok);
  const summary = `${group.name}: ${results.length - failures.length} of ${results.length} succeeded.`;
  if (failures.length === 0) return summary;
  const again = failures.length < results.length ? " Repeating this call runs it on the others again." : "";
  throw new BridgeError(`${summary} Failed: ${failures.map(({ target }) => target).join(", ")}.${again}`, {
    code: failures.find(({ error }) => error.code === "auth_failed")?.error.code ?? "group_failed",
    hint: [...new Set(failures.map(({ error }) => error.hint))].join(" "),
  });
}

/** As `onEachTarget`, one host at a time, so that a group is never down all at once. */
export function inTurn(scope: ToolScope, name: string | undefined, work: Work): Promise<string> {
  return onEachTarget(scope, name, work, 1);
}
