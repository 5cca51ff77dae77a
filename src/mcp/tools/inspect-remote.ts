import { z } from "zod";
import { asExpected, BridgeError } from "../../base/errors.ts";
import { inPlaceAt } from "../../config/folders.ts";
import type { Target } from "../../config/types.ts";
import { refusePlaceholder } from "../placeholder.ts";
import { onEachTarget } from "../scope.ts";
import { defineTool, maxLines, READS, targetOrGroup } from "../tool.ts";

/** The gate speaks of a read-only target, and here it is only the tool that is. */
function asThisTools(error: unknown): unknown {
  const { rules } = error instanceof BridgeError ? error.fields : {};
  if (!(error instanceof BridgeError) || !Array.isArray(rules) || !rules.includes("readonly")) return error;
  return new BridgeError(error.message.replaceAll("the target is read-only", "inspect_remote only looks"), {
    code: error.code,
    hint: "Use run_remote_command for it. If it does only look, the user can list it under `readonly_commands`.",
  });
}

export const inspectRemoteTool = defineTool({
  name: "inspect_remote",
  description:
    "Run a shell command that only looks, such as ps, df, git log, docker ps or systemctl status, for up to about 50 s. Any other is refused. Prefer it to run_remote_command.",
  annotations: READS,
  input: {
    command: z.string(),
    max_lines: maxLines,
    timeout: z.number().min(0).optional().describe("Seconds"),
    cwd: z.string().optional().describe("Default: remote_path"),
    target: targetOrGroup,
  },
  incidental: ["max_lines"],
  shown: ["cwd"],
  mindsTheClock: true,
  async run({ command, cwd, ...args }, scope) {
    refusePlaceholder("command", command);
    const { endingAt } = await import("../run-at-once.ts");
    const { run } = await import("../../run/run.ts");
    const options = { cwd, timeoutSeconds: args.timeout || undefined };
    return onEachTarget(scope, args.target, async (outer, recorder) => {
      const target = { ...outer.target, mode: "readonly" } as const;
      const hint = "Use a command that ends by itself, or run_remote_command, which lets it go on as a job.";
      recorder.maxLines = args.max_lines;
      recorder.expectOutputOf(command);
      const runOn = (target: Target): Promise<void> =>
        run(endingAt({ ...outer, target }, scope.limit.near, hint), command, options).catch((error) => {
          throw outer.target.mode === "readonly" ? error : asThisTools(error);
        });
      try {
        await runOn(target);
      } catch (error) {
        // Before a first deploy there is a server to look at, and this tool creates no folder.
        if (asExpected(error)?.code !== "bad_remote_path" || !/^[/~]/.test(cwd ?? "~")) throw error;
        recorder.say(`remote_path cannot be entered, so this runs in ${cwd ?? "the home folder"}.`);
        await runOn(inPlaceAt(target, "~"));
      }
      return target.device ? "" : "Exit code: 0";
    });
  },
});
