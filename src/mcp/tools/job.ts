import { z } from "zod";
import { refusePlaceholder } from "../placeholder.ts";
import { DESTROYS, defineTool, maxLines, READS, target } from "../tool.ts";

const looking = {
  id: z.string().optional().describe("For all but list"),
  cursor: z.int().min(0).default(0).describe("From the previous result"),
  grep: z.string().optional().describe("Keep lines that match this extended regex"),
  max_lines: maxLines,
  timeout: z.number().min(0).optional().describe("For wait: at most this many seconds"),
};

export const jobStatusTool = defineTool({
  name: "job_status",
  description:
    "Look at commands and deploys that go on in the background. list: ids and states. logs: state and output since cursor. wait: the same, once the job has ended or about 50 s have passed.",
  annotations: READS,
  input: {
    action: z.enum(["list", "logs", "wait"]).optional().describe("Default: logs with an id, else list"),
    ...looking,
    target,
  },
  mindsTheClock: true,
  async run({ action, ...args }, scope) {
    const { actOnJobs } = await import("../jobs/act.ts");
    const usual = args.id === undefined ? "list" : args.timeout ? "wait" : "logs";
    return actOnJobs(scope, { ...args, action: action ?? usual, input: "" });
  },
});

export const jobTool = defineTool({
  name: "job",
  description: "Act on a job. send: write a line to its stdin. stop: end it. For the other actions, prefer job_status.",
  annotations: DESTROYS,
  input: {
    action: z.enum(["list", "logs", "wait", "send", "stop"]),
    ...looking,
    input: z.string().default("").describe("For send: the line"),
    target,
  },
  incidental: ["max_lines", "cursor"],
  shown: ["action", "id"],
  mindsTheClock: true,
  async run(args, scope) {
    refusePlaceholder("input", args.input);
    return (await import("../jobs/act.ts")).actOnJobs(scope, args);
  },
});
