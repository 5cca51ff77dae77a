import { messageOf } from "../base/errors.ts";
import { sh } from "../base/shell.ts";
import type { Permit } from "../safety/permits.ts";
import { prepareSudo, type SudoRequest } from "../sudo/prepare.ts";
import type { Assumption } from "../sudo/types.ts";
import { type RemoteFolder, withRemoteFolder } from "../sync/remote/remote-folder.ts";
import type { Context } from "../transport/context.ts";

const CHANGED = "sudo's rules have changed since the last deploy";

const assumptions = new WeakMap<Map<string, Permit>, Assumption | undefined>();

/** As `prepareSudo`. A deploy whose sudo needed no password last time leaves the check to `withDeploySession`. */
export async function prepareSteps(
  context: Context,
  permits: Map<string, Permit>,
  requests: SudoRequest[],
  isDeploy: boolean,
): Promise<void> {
  assumptions.set(permits, await prepareSudo(context, requests, { mayAssume: isDeploy }));
}

/**
 * Runs a deploy under the lock. What was assumed of sudo is checked by the session's first request, which costs no round
 * trip. If that fails, the session ends before it reads a file, and the deploy starts over once sudo is seen to.
 */
export async function withDeploySession<T>(
  context: Context,
  permits: Map<string, Permit>,
  work: (remote: RemoteFolder) => Promise<T>,
): Promise<T> {
  const assumption = assumptions.get(permits);
  let hasChanged: Promise<boolean> | undefined;
  try {
    return await withRemoteFolder(context, { lockFor: "deploy" }, (remote) => {
      const reply = assumption && remote.session.send(sh`${assumption.check} || { echo ${CHANGED} >&2; exit 1; }`);
      hasChanged = reply?.().then(
        () => false,
        (error: unknown) => messageOf(error).includes(CHANGED),
      );
      return work(remote);
    });
  } catch (error) {
    if (!(await hasChanged)) throw error;
  }
  context.caller.emit({ type: "note", message: `Nothing was sent yet: ${CHANGED}. Starting over.` });
  assumptions.set(permits, await assumption?.revise());
  return withRemoteFolder(context, { lockFor: "deploy" }, work);
}
