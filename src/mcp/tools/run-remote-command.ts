import { z } from "zod";
import { refusePlaceholder } from "../placeholder.ts";
import { onEachTarget } from "../scope.ts";
import { DESTROYS, defineTool, maxLines, targetOrGroup } from "../tool.ts";

export const runRemoteCommandTool = defineTool({
  name: "run_remote_command",
  description:
    "Run a shell command on the server, in remote_path, with no terminal and stdin closed. Returns the start and end of its output, its exit code, and on failure the logs. A dangerous command needs the user's yes. One that still runs after about 50 s goes on as a job, and returns its id and the output so far.",
  annotations: DESTROYS,
  input: {
    command: z.string(),
    max_lines: maxLines,
    timeout: z.number().min(0).optional().describe("Stop it after this many seconds. Default: never"),
    cwd: z.string().optional().describe("Folder to run in: relative to remote_path, or absolute"),
    background: z.boolean().default(false).describe("Start it as a job, with stdin open, and return its id at once"),
    shell: z.string().optional().describe("Any name. Calls with the same name share their cd and exported variables"),
    rehearse: z
      .boolean()
      .optional()
      .describe("Run in a sandbox without network, and return what would change. Default false"),
    target: targetOrGroup,
  },
  incidental: ["max_lines"],
  shown: ["cwd", "shell", "background", "rehearse"],
  mindsTheClock: true,
  async run({ command, cwd, shell, ...args }, scope) {
    refusePlaceholder("command", command);
    const { runOrLetGo, startJob } = await import("../../jobs/start.ts");
    const options = { cwd, shell, timeoutSeconds: args.timeout || undefined };
    return onEachTarget(scope, args.target, async (context, recorder) => {
      const target = context.target.name;
      const followUp = (id: string, cursor: number): string => {
        scope.background.jobTargets.set(id, target);
        return scope.background.nextCall({ id, cursor, target });
      };
      recorder.maxLines = args.max_lines;
      if (args.rehearse || context.target.device) {
        const { runAtOnce } = await import("../run-at-once.ts");
        return runAtOnce(context, command, { ...args, ...options }, scope.limit.near);
      }
      if (args.background) {
        const { id } = await startJob(context, command, options);
        return `Started job ${id}. ${followUp(id, 0)}`;
      }
      recorder.expectOutputOf(command);
      const outcome = await runOrLetGo(context, command, { ...options, letGo: scope.limit.near });
      if (!outcome.finished) {
        const { id } = outcome.job;
        return `Still running, as job ${id}. Do not start it again. ${followUp(id, outcome.cursor)}`;
      }
      recorder.say(`Exit code: ${outcome.exitCode}`);
      if (outcome.exitCode === 0) return "";
      throw await (await import("../../run/failure.ts")).commandFailure(context, command, outcome.exitCode);
    });
  },
});
