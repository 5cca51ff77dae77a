import { BridgeError } from "../../base/errors.ts";
import type { Deployment, Migration } from "../deployment.ts";
import { permitFor } from "../permits.ts";
import type { Step } from "../pipeline.ts";
import { commandIn } from "./command.ts";

/** The new code may need the new schema, so no host of a batch goes on before the one that migrates has. */
function awaitMigration({ done }: Migration): Step {
  return {
    async run(): Promise<void> {
      if (await done.promise) return;
      throw new BridgeError("The host that runs `migrate` failed before that had succeeded.", {
        code: "not_migrated",
        hint: "Fix that host's failure, and deploy again.",
      });
    },
  };
}

export function migrationSteps(deployment: Deployment): Step[] {
  const { context, permits, migration } = deployment;
  const { migrate } = context.target;
  if (migrate === undefined) return [];
  if (migration && !migration.isOurs) return [awaitMigration(migration)];
  const tellOthers: Step[] = migration ? [{ run: async () => migration.done.resolve(true) }] : [];
  return [commandIn(deployment, permitFor(permits, migrate)), ...tellOthers];
}
