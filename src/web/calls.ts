import { z } from "zod";
import type { Caller } from "../base/caller.ts";
import { pause } from "../base/pause.ts";
import { selectTarget } from "../config/select.ts";
import type { Project } from "../config/types.ts";
import { checkHealthOnce } from "../deploy/health/once.ts";
import { rollback } from "../deploy/rollback.ts";
import { describeCommit, listDeploys } from "../inspect/deploys.ts";
import { status } from "../inspect/status/status.ts";
import { followLogs, type LogLine, requireLogs } from "../logs/logs.ts";
import { LONGEST_APPROVAL_MS } from "../safety/approvals.ts";
import { listAudit } from "../safety/audit-log/list.ts";
import { authorizeChange } from "../safety/permits.ts";
import { joinTerminal } from "../terminal/join.ts";
import { closeTerminal, openTerminal } from "../terminal/open.ts";
import type { ViewerNotice } from "../terminal/protocol.ts";
import { type Context, withContext } from "../transport/context.ts";
import { answerApproval } from "./approvals.ts";
import { auditLogsOf, type Overview, overviews } from "./overview.ts";

const WATCH_MS = 400;
const FIRST_LOG_LINES = 200;
const AUDIT_ENTRIES = 200;

export interface Scope<Event> {
  loadProject(): Project;
  firstTarget: string | undefined;
  caller: Caller;
  push(event: Event): void;
  onInput(listener: (value: unknown) => void): void;
}

export interface Call<Args, Event, Result> {
  input: z.ZodType<Args>;
  run(args: Args, scope: Scope<Event>): Promise<Result>;
  /** Closing the page must not leave it half done. */
  outlivesPage?: boolean;
}

/** Bytes travel as base64, since they are for the terminal emulator and must stay exact. */
export type TerminalEvent = Exclude<ViewerNotice, { type: "screen" }> | { type: "screen" | "output"; bytes: string };

function call<Shape extends z.ZodRawShape, Result, Event = never>(
  shape: Shape,
  run: (args: z.output<z.ZodObject<Shape>>, scope: Scope<Event>) => Promise<Result>,
): Call<z.output<z.ZodObject<Shape>>, Event, Result> {
  return { input: z.object(shape), run };
}

function onTarget<T>(
  scope: Omit<Scope<never>, "push">,
  name: string,
  work: (context: Context) => Promise<T>,
): Promise<T> {
  const project = scope.loadProject();
  return withContext({ project, target: selectTarget(project, name), caller: scope.caller }, work);
}

/** The question is put here and not by the page, so that no call rolls back without it. */
async function rollBack(context: Context, id: string): Promise<void> {
  const deploy = (await listDeploys(context)).find((each) => each.id === id);
  // With require_confirmation, the operation asks by itself. It also refuses an id that is not there.
  if (deploy && !context.target.requireConfirmation) {
    const subject = [`Return to deploy ${id}`, `by ${deploy.by} at ${deploy.time.replace(/\.\d+/, "")}`];
    if (deploy.commit) subject.push(`commit ${describeCommit(deploy)}`);
    const danger = "It replaces the live version, and runs the deploy's steps again. Databases stay as they are.";
    await authorizeChange(context, { operation: "rollback", title: "Roll back?", subject, danger });
  }
  await rollback(context, id);
}

const target = z.string();
const terminal = { target, name: z.string() };
const VIEWER_REQUEST = z.discriminatedUnion("type", [
  z.object({ type: z.literal("keys"), text: z.string() }),
  z.object({ type: z.literal("control"), take: z.boolean() }),
  z.object({ type: z.literal("resize"), size: z.object({ columns: z.int(), rows: z.int() }) }),
]);

/** All that the page can do. Each is an operation that the command line has too. */
export const CALLS = {
  watch: call({}, async (_, { loadProject, firstTarget, caller, push }: Scope<Overview>) => {
    const read = overviews(loadProject, firstTarget, caller);
    for (let last: Overview | undefined; ; await pause(WATCH_MS, caller.signal)) {
      const overview = await read();
      if (!Bun.deepEquals(overview, last)) push(overview);
      last = overview;
    }
  }),
  answer: call(
    {
      id: z.string(),
      seen: z.string(),
      yes: z.boolean(),
      lasts: z.int().min(1000).max(LONGEST_APPROVAL_MS).optional(),
    },
    async ({ id, seen, yes, lasts }) => answerApproval(id, seen, yes, lasts),
  ),
  status: call({ target }, (args, scope) => onTarget(scope, args.target, status)),
  health: call({ target }, (args, scope) => onTarget(scope, args.target, checkHealthOnce)),
  deploys: call({ target }, (args, scope) => onTarget(scope, args.target, listDeploys)),
  rollback: {
    ...call({ target, to: z.string() }, (args, scope) =>
      onTarget(scope, args.target, (context) => rollBack(context, args.to)),
    ),
    outlivesPage: true,
  },
  logs: call({ target }, (args, scope: Scope<LogLine>) =>
    onTarget(scope, args.target, (context) => {
      requireLogs(context.target);
      return followLogs(context, FIRST_LOG_LINES, async ({ source, line }) => {
        scope.push({ source, line: Bun.stripANSI(line).replace(/\r$/, "") });
      });
    }),
  ),
  audit: call(
    { text: z.string(), outcomes: z.array(z.enum(["ok", "failed", "refused", "unfinished"])) },
    async (filter, scope) => {
      const project = scope.loadProject();
      const all = { targets: [...project.targets.values()], since: undefined, source: undefined };
      return listAudit(auditLogsOf(project), { ...all, ...filter, limit: AUDIT_ENTRIES });
    },
  ),
  openTerminal: call(terminal, (args, scope) =>
    onTarget(scope, args.target, async (context) => void (await openTerminal(context, args.name))),
  ),
  closeTerminal: call(terminal, (args, scope) =>
    onTarget(scope, args.target, (context) => closeTerminal(context, args.name)),
  ),
  joinTerminal: call(terminal, (args, scope: Scope<TerminalEvent>) =>
    onTarget(scope, args.target, (context) =>
      joinTerminal(context, args.name, {
        joined: (send) =>
          scope.onInput((value) => {
            const request = VIEWER_REQUEST.safeParse(value);
            if (request.success) send(request.data);
          }),
        notice(notice): void {
          if (notice.type !== "screen") scope.push(notice);
          else scope.push({ type: "screen", bytes: Buffer.from(notice.text).toString("base64") });
        },
        output: (chunk) => scope.push({ type: "output", bytes: chunk.toString("base64") }),
      }),
    ),
  ),
};
