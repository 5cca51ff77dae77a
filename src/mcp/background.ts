import { usageError } from "../base/errors.ts";
import type { Transcript } from "./output/transcript.ts";

const PREFIX = "mcp-";
const FINISHED_KEPT = 20;

/** What the job tools need of a call that goes on. */
export interface BackgroundCall {
  readonly tool: { name: string };
  readonly transcript: Transcript;
  readonly finished: Promise<void>;
  readonly state: "running" | "succeeded" | "failed";
  cancel(): void;
  stillRunning(id: string, cursor: number): string;
}

/** Calls that outlasted the time limit, such as deploys. Unlike a job on the server, they live in this process. */
export class BackgroundCalls {
  /** Where each job on a server was started, by its id, since models drop the `target` argument. */
  readonly jobTargets = new Map<string, string>();
  private readonly calls = new Map<string, BackgroundCall>();

  /** `nameOf` gives what the client calls a tool, if it has it. */
  constructor(private readonly nameOf: (tool: string) => string | undefined) {}

  /** Spells the call out, so that a model has nothing to work out. */
  nextCall(job: { id: string; cursor: number; target?: string }): string {
    const tool = this.nameOf("job_status") ?? this.nameOf("job");
    if (tool === undefined) return "The user has turned off the tools that follow a job: tell them that it goes on.";
    return `To go on, call ${tool} with ${JSON.stringify({ action: "wait", ...job })}.`;
  }

  static owns(id: string): boolean {
    return id.startsWith(PREFIX);
  }

  adopt(call: BackgroundCall): string {
    const finished = this.list().filter(([, each]) => each.state !== "running");
    for (const [id] of finished.slice(0, -FINISHED_KEPT)) this.calls.delete(id);
    const id = PREFIX + crypto.randomUUID().slice(0, 6);
    this.calls.set(id, call);
    return id;
  }

  list(): [string, BackgroundCall][] {
    return [...this.calls];
  }

  get(id: string): BackgroundCall {
    const call = this.calls.get(id);
    if (call) return call;
    throw usageError(
      `There is no job ${id}. Jobs with such an id end with the MCP server that started them.`,
      "Call server_status to see what state the server is in, and repeat the call if it did not finish.",
    );
  }
}
