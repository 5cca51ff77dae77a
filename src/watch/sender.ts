import type { Caller, Human } from "../base/caller.ts";
import { BridgeError } from "../base/errors.ts";
import type { DeployResult } from "../deploy/deployment.ts";
import { authorizeChange } from "../safety/permits.ts";
import type { LocalTree } from "../sync/local/scan.ts";
import { isAboutKept } from "../sync/report-kept.ts";
import { type SyncResult, sync } from "../sync/sync.ts";
import type { Context } from "../transport/context.ts";

export type Sender = (
  tree: LocalTree,
) => Promise<{ event: "sync"; result: SyncResult } | { event: "deploy"; result: DeployResult }>;

function withAsking(context: Context, ask: Human["ask"]): Context {
  return { ...context, caller: { ...context.caller, human: { ...context.caller.human, ask } } };
}

/** A no to a deletion stands for as long as the same files are missing. */
function rememberingRefusal(context: Context): Context {
  const { human } = context.caller;
  let refused: string | undefined;
  return withAsking(context, async (question) => {
    if (question.kind !== "delete") return human.ask(question);
    // The question also lists what would be sent, which differs with every save.
    const subject = [...question.reasons, ...question.subject.filter((line) => line.startsWith("- "))].join("\0");
    if (subject === refused) return { choice: "no", by: undefined };
    const answer = await human.ask(question);
    refused = answer.choice === "yes" ? undefined : subject;
    return answer;
  });
}

/** What is kept stays kept with every save, and is told once. */
function tellingKeptOnce(context: Context): Context {
  const { caller } = context;
  const told = new Set<string>();
  const emit: Caller["emit"] = (event) => {
    if (event.type === "warning" && isAboutKept(event.message)) {
      if (told.has(event.message)) return;
      told.add(event.message);
    }
    caller.emit(event);
  };
  return { ...context, caller: { ...caller, emit } };
}

const isRefusal = (error: unknown): error is BridgeError =>
  error instanceof BridgeError && error.code === "not_confirmed";

/** After a no to a deletion, saves must still arrive, unless they are what the no was about. */
async function syncOrKeep(context: Context, tree: LocalTree): Promise<SyncResult> {
  try {
    return await sync(context, { remove: "uploaded", tree, approved: true });
  } catch (error) {
    if (!isRefusal(error)) throw error;
    const declining = withAsking(context, async () => ({ choice: "no", by: undefined }));
    const result = await sync(declining, { remove: "nothing", tree, approved: true }).catch((second) =>
      Promise.reject(isRefusal(second) ? error : second),
    );
    context.caller.emit({ type: "warning", message: `${error.message} Removing nothing.` });
    return result;
  }
}

/** Asks, once for the whole watch, what a sync or a deploy would ask each time. */
export async function prepareSender(given: Context, deploys: boolean): Promise<Sender> {
  const context = tellingKeptOnce(rememberingRefusal(given));
  const title = `${deploys ? "Deploy" : "Sync"} on every change, without asking again?`;
  await authorizeChange(context, { operation: "watch", title, subject: [context.project.root] });
  if (!deploys) return async (tree) => ({ event: "sync", result: await syncOrKeep(context, tree) });
  const { deploy, prepareDeploy } = await import("../deploy/deploy.ts");
  const prepared = await prepareDeploy(context);
  return async (tree) => ({ event: "deploy", result: await deploy(context, { prepared, tree }) });
}
