import type { Script } from "../../base/shell.ts";
import type { Target } from "../../config/types.ts";
import { whoAmI } from "../../sync/remote/scripts/lock.ts";
import type { DeployRecord, Ledger } from "../../sync/store/ledger/ledger.ts";
import { stepsToRecord } from "../commands.ts";
import type { Deployment } from "../deployment.ts";
import { mayHaveLogs } from "../failure-logs.ts";
import type { Step } from "../pipeline.ts";
import { sharesSession } from "./command.ts";

export function deployRecord({ id, revision, context }: Deployment): DeployRecord {
  return { id, time: new Date().toISOString(), by: whoAmI(), ...revision, steps: stepsToRecord(context.target) };
}

/** Lets `diagnose` tell the errors that came after this deploy from those before. */
function marksScript(target: Target): Script | undefined {
  if (!mayHaveLogs(target)) return undefined;
  const { saveMarksScript } = require("../../logs/marks.ts") as typeof import("../../logs/marks.ts");
  return saveMarksScript(target);
}

/** Makes this deploy the one that a rollback returns to, and ends the session. */
export function recordHealthy(deployment: Deployment): Step {
  const { remote, context, release } = deployment;
  const send = (ledger: Ledger, chained: boolean): (() => Promise<void>) => {
    const marks = marksScript(context.target);
    if (marks) remote.session.send(marks, { chained });
    const wait = remote.record(ledger, { type: "deploy", ...deployRecord(deployment) }, { chained });
    remote.session.finish();
    return wait;
  };
  return {
    run: () => send(remote.known.ledger, false)(),
    async again(): Promise<void> {
      const { ledger } = remote.known;
      if (ledger.deploys.at(-1)?.id !== deployment.id || deployment.isResent) await send(ledger, false)();
    },
    queue: release || sharesSession(deployment) ? (ledger) => send(ledger, true) : undefined,
  };
}
