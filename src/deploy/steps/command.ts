import { BridgeError } from "../../base/errors.ts";
import { queueCommand } from "../../run/queue-command.ts";
import type { Permit } from "../../safety/permits.ts";
import { redact } from "../../safety/redact.ts";
import type { RemoteFolder } from "../../sync/remote/remote-folder.ts";
import type { Context } from "../../transport/context.ts";
import type { Step } from "../pipeline.ts";

function titleOf({ command }: Permit): string {
  const [first = "", ...more] = redact(command).trim().split("\n");
  return more.length > 0 ? `${first} ...` : first;
}

function requireSuccess({ target }: Context, permit: Permit, exitCode: number): void {
  if (exitCode === 0) return;
  const title = titleOf(permit);
  throw new BridgeError(`\`${title}\` exited with ${exitCode} on ${target.name}.`, {
    code: "step_failed",
    hint: "Its output says why. Fix the cause and run it again.",
    fields: { step: title, exit_code: exitCode },
  });
}

/** On a channel of its own, so that what it leaves running has nothing to do with the session that goes on. */
export function command(context: Context, permit: Permit): Step {
  return {
    name: titleOf(permit),
    async run(): Promise<void> {
      const { runPermitted } = await import("../../run/run.ts");
      requireSuccess(context, permit, await runPermitted(context, permit));
    },
    takeBack: "repeat",
  };
}

/** As `command`, and able to travel with the files, in a session that ends after it. */
export function queuedCommand(remote: RemoteFolder, permit: Permit): Step {
  return {
    ...command(remote.context, permit),
    queue(): () => Promise<void> {
      const wait = queueCommand(remote, permit);
      return async () => requireSuccess(remote.context, permit, await wait());
    },
  };
}
