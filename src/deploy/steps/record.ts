import { whoAmI } from "../../sync/remote/scripts/lock.ts";
import type { Ledger } from "../../sync/store/ledger/ledger.ts";
import type { Deployment } from "../deployment.ts";
import type { Step } from "../pipeline.ts";

/** Makes this deploy the one that a rollback returns to, and ends the session. */
export function recordHealthy({ id, remote }: Deployment): Step {
  const send = (ledger: Ledger, chained: boolean): (() => Promise<void>) => {
    const wait = remote.record(
      ledger,
      { type: "deploy", id, time: new Date().toISOString(), by: whoAmI() },
      { chained },
    );
    remote.session.finish();
    return wait;
  };
  return {
    run: () => send(remote.known.ledger, false)(),
    // Queued commands run in the session itself, which must stay clean if a rollback may need it.
    queue: remote.context.target.rollbackOnFailure ? undefined : (ledger) => send(ledger, true),
    takeBack: "keep",
  };
}
