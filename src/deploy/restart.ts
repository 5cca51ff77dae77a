import { usageError } from "../base/errors.ts";
import { authorize, refuseIfReadonly } from "../safety/permits.ts";
import { prepareSudo } from "../sudo/prepare.ts";
import type { Context } from "../transport/context.ts";
import { isFailure, runPipeline } from "./pipeline.ts";
import { command } from "./steps/command.ts";

export async function restart(context: Context): Promise<void> {
  const { restartCmd, slots, name } = context.target;
  refuseIfReadonly(context, "restart");
  if (slots) return (await import("./rollback.ts")).restartInOtherSlot(context);
  if (!restartCmd) throw usageError(`${name} has no restart_cmd.`, "Add `restart_cmd:` to the target in the config.");
  const permit = await authorize(context, restartCmd, { fromConfig: true });
  await prepareSudo(context, [{ permit, fromConfig: true }]);
  try {
    await runPipeline(context, [command(context, permit)]);
  } catch (error) {
    if (isFailure(error)) await (await import("../logs/logs.ts")).feedBackLogs(context);
    throw error;
  }
}
