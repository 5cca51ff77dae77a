import type { CallToolResult, InputRequiredResult } from "@modelcontextprotocol/server";
import type { Caller, LogsShown } from "../base/caller.ts";
import { interruptedError } from "../base/errors.ts";
import { selectTargets } from "../config/select.ts";
import type { Project, Target } from "../config/types.ts";
import { readArguments } from "./arguments.ts";
import type { BackgroundCalls } from "./background.ts";
import { approvalScope, Consent } from "./consent.ts";
import { Exchange, type Leg } from "./exchange.ts";
import { failureText } from "./failure.ts";
import { withOfferedHosts } from "./hosts.ts";
import { Transcript } from "./output/transcript.ts";
import { findProject } from "./project.ts";
import type { RateLimits } from "./rate-limit.ts";
import type { Roots } from "./roots.ts";
import { speakingInto } from "./scope.ts";
import { TimeLimit } from "./time-limit.ts";
import type { Tool } from "./tool.ts";
import { refuseMeaningful } from "./unknown-arguments.ts";

export interface Settings {
  /** The values of `--config`, `--target` and `--hosts`. */
  config: string | undefined;
  target: string | undefined;
  hosts: string[] | undefined;
  timeLimitMs: number;
}

/** What all calls of a server share. */
export interface Shared {
  settings: Settings;
  background: BackgroundCalls;
  rateLimits: RateLimits;
}

/** What is known of one client between its calls. */
export interface Peer {
  roots: Roots;
  logsShown: LogsShown;
}

type Arguments = Record<string, unknown>;

const PROGRESS_EVERY_MS = 250;
const HEARTBEAT_MS = 5000;
/** How long past the limit a tool that minds the clock may take to answer. */
const OVERRUN_MS = 5000;

export function textResult(text: string, isError: boolean): CallToolResult {
  return { content: [{ type: "text", text }], isError };
}

/** None if `name` is wrong, which the tool itself reports. */
function targetsNamed(project: Project, name: unknown): Target[] {
  try {
    return selectTargets(project, name as string | undefined).targets;
  } catch {
    return [];
  }
}

/** One use of a tool, from its arguments to its result. It can outlive the request that started it. */
export class ToolCall {
  readonly transcript = new Transcript();
  readonly exchange: Exchange;
  readonly finished: Promise<void>;
  state: "running" | "succeeded" | "failed" = "running";
  private readonly controller = new AbortController();
  private readonly limit: TimeLimit;
  private readonly counted = new Set<string>();

  constructor(
    readonly tool: Tool,
    private readonly given: Arguments,
    leg: Leg,
    peer: Peer,
    private readonly shared: Shared,
  ) {
    this.exchange = new Exchange(leg);
    this.limit = new TimeLimit(shared.settings.timeLimitMs);
    // Starts once the first leg is attached.
    this.finished = Promise.resolve().then(() => this.run(peer));
  }

  isWaitingAs(tool: Tool, given: Arguments): boolean {
    return tool === this.tool && this.exchange.isSuspended && Bun.deepEquals(given, this.given);
  }

  cancel(): void {
    this.controller.abort(interruptedError());
  }

  /** Gives the result, a request for the client, or a job's id when time is up, whichever comes first. */
  async answer(leg: Leg): Promise<CallToolResult | InputRequiredResult> {
    const { signal } = leg.context.mcpReq;
    const cancel = (): void => this.cancel();
    signal.addEventListener("abort", cancel);
    if (signal.aborted) cancel();
    this.limit.restart();
    const progress = this.reportProgress();
    try {
      const overdue = this.limit.overdue(this.tool.mindsTheClock ? OVERRUN_MS : 0);
      const request = await Promise.race([this.exchange.attach(leg), this.finished, overdue]);
      if (request) return request;
      const { text, cursor } = this.transcript.render();
      if (this.state !== "running") return textResult(text, this.state === "failed");
      const id = this.shared.background.adopt(this);
      return textResult(`${text}\n${this.stillRunning(id, cursor)}`.trimStart(), false);
    } finally {
      clearInterval(progress);
      this.limit.stop();
      this.exchange.detach();
      signal.removeEventListener("abort", cancel);
    }
  }

  stillRunning(id: string, cursor: number): string {
    const { activity } = this.transcript;
    const state = `${this.tool.name} is still running, as job ${id}${activity ? ` (${activity})` : ""}.`;
    return `${state} Do not start it again. ${this.shared.background.nextCall({ id, cursor })}`;
  }

  private reportProgress(): Timer {
    let last = { message: undefined as string | undefined, time: performance.now() };
    return setInterval(() => {
      const message = this.transcript.activity;
      if (message === last.message && performance.now() - last.time < HEARTBEAT_MS) return;
      last = { message, time: performance.now() };
      this.exchange.progress(message ?? "running");
    }, PROGRESS_EVERY_MS);
  }

  private readonly count = (targets: Target[]): void => {
    this.shared.rateLimits.admit(targets.filter(({ name }) => !this.counted.has(name)));
    for (const { name } of targets) this.counted.add(name);
  };

  private async run({ roots, logsShown }: Peer): Promise<void> {
    const { tool, given, exchange, transcript, limit, count } = this;
    const { settings, background } = this.shared;
    const { signal } = this.controller;
    const recorder = transcript.recorder();
    let consent: Consent | undefined;
    try {
      const { args, ignored } = readArguments(tool.name, tool.input, given);
      const fresh = tool.usesFolder === true;
      const finding = findProject(settings.config, () => roots.list(exchange, signal, { fresh }), fresh);
      const found = await withOfferedHosts(settings, finding);
      const project = { ...found, defaultTarget: settings.target ?? found.defaultTarget };
      if (ignored.length > 0) {
        refuseMeaningful(
          ignored.map((key) => [key, given[key]]),
          { name: tool.name, takes: Object.keys(tool.input) },
          [...project.targets.keys(), ...project.groups.keys()],
        );
        recorder.say(`Ignored unknown arguments: ${ignored.join(", ")}.`);
      }
      if ("target" in tool.input) count(targetsNamed(project, args.target));
      consent = new Consent(() => approvalScope(tool, args, project), exchange, limit, signal);
      const client = exchange.client === undefined ? {} : { client: exchange.client };
      const caller: Caller = { source: "mcp", ...client, human: consent, signal, logsShown, ...speakingInto(recorder) };
      signal.throwIfAborted();
      recorder.say(await tool.run(args, { project, caller, transcript, recorder, limit, background, count }));
      const nextStep = consent.nextStep();
      if (nextStep) recorder.say(`Next step: ${nextStep}`);
      this.state = nextStep ? "failed" : "succeeded";
    } catch (error) {
      recorder.say(failureText(error, signal.aborted ? undefined : consent?.nextStep()));
      this.state = "failed";
    }
  }
}
