import { syncFolder } from "../../sync/sync.ts";
import type { Deployment } from "../deployment.ts";
import type { Step } from "../pipeline.ts";

async function restoreStep(deployment: Deployment): Promise<Step | undefined> {
  const { remote, mayStepBack = false } = deployment;
  const { prepareRestore, restoreFiles } = await import("../../sync/restore.ts");
  const plan = await prepareRestore(remote, mayStepBack);
  return (
    plan && {
      name: "roll back the files",
      async run(): Promise<void> {
        deployment.restored = await restoreFiles(remote, plan, mayStepBack);
      },
      takeBack: "keep",
    }
  );
}

export function sendFiles(deployment: Deployment): Step {
  const { id, remote } = deployment;
  return {
    name: "sync",
    async run(follow): Promise<void> {
      const options = { ...deployment.sync, remove: "uploaded", deploying: true, approved: true, follow } as const;
      const sync = await syncFolder(remote, options);
      deployment.sent = { id, changed: remote.known.ledger.pending.size > 0, sync };
      // While the queued steps run, rather than after them.
      if (follow) remote.saveCache();
    },
    takeBack: () => restoreStep(deployment),
  };
}
