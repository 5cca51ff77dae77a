import { syncFolder } from "../../sync/sync.ts";
import type { Deployment } from "../deployment.ts";
import type { Step } from "../pipeline.ts";

export function sendFiles(deployment: Deployment): Step {
  const { remote } = deployment;
  const run: Step["run"] = async (follow) => {
    const options = { ...deployment.sync, remove: "uploaded", deploying: true, approved: true, follow } as const;
    deployment.sent = await syncFolder(remote, options);
    deployment.changed = remote.known.ledger.pending.size > 0;
    // While the queued steps run, rather than after them.
    if (follow) remote.saveCache();
  };
  const again = async (): Promise<void> => {
    await run(undefined);
    const { sent = [], removed = [] } = deployment.sent ?? {};
    deployment.isResent = sent.length + removed.length > 0;
    deployment.changed ||= remote.known.ledger.deploys.at(-1)?.id === deployment.id;
  };
  return { name: "sync", run, again };
}
