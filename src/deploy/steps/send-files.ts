import { syncFolder } from "../../sync/sync.ts";
import type { Deployment } from "../deployment.ts";
import type { Step } from "../pipeline.ts";

export function sendFiles(deployment: Deployment): Step {
  const { remote } = deployment;
  return {
    name: "sync",
    async run(follow): Promise<void> {
      const options = { ...deployment.sync, remove: "uploaded", deploying: true, approved: true, follow } as const;
      deployment.sent = await syncFolder(remote, options);
      deployment.changed = remote.known.ledger.pending.size > 0;
      // While the queued steps run, rather than after them.
      if (follow) remote.saveCache();
    },
  };
}
