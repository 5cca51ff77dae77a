import { pause } from "../base/pause.ts";
import { isOutage } from "../remote/outage.ts";
import type { Context } from "../transport/context.ts";
import { timeOf } from "./file-scripts.ts";
import { type Follower, fileFollower, LONGEST_LINE, programFollower, type Show } from "./followers.ts";
import { programSources } from "./programs.ts";
import { fileSources } from "./sources.ts";

const LONGEST_PAUSE_MS = 5000;

async function runOnce(
  { transport }: Context,
  follower: Follower,
  signal: AbortSignal,
  alive: () => void,
): Promise<void> {
  const { script, input } = follower.start();
  const remote = await transport.exec(script, { signal, repeatable: true });
  remote.stdin.end(input);
  let stderr = "";
  const readErrors = async (): Promise<void> => {
    for await (const chunk of remote.stderr) stderr = (stderr + chunk).slice(-300);
  };
  let rest = "";
  const readLines = async (): Promise<void> => {
    for await (const chunk of remote.stdout) {
      alive();
      const whole = (rest + chunk.toString("latin1")).split("\n");
      rest = whole.pop() ?? "";
      for (const line of whole) await follower.take(line);
      if (rest.length <= LONGEST_LINE) continue;
      await follower.take(rest);
      rest = "";
    }
  };
  const [exitCode] = await Promise.all([remote.exited, readLines(), readErrors()]);
  if (rest) await follower.take(rest);
  follower.ended(exitCode, stderr);
}

export async function follow(context: Context, count: number, show: Show, position: string | undefined): Promise<void> {
  const { target, caller } = context;
  const stop = new AbortController();
  const signal = AbortSignal.any([caller.signal, stop.signal]);
  let link: "new" | "up" | "down" = "new";
  const alive = (): void => {
    if (link === "down") caller.emit({ type: "note", message: "Connected again." });
    link = "up";
  };
  const keepUp = async (follower: Follower): Promise<void> => {
    for (let pauseMs = 250; ; pauseMs = Math.min(pauseMs * 2, LONGEST_PAUSE_MS)) {
      const started = Date.now();
      try {
        await runOnce(context, follower, signal, alive);
      } catch (error) {
        if (link === "new" || !isOutage(error)) throw error;
        if (link === "up") caller.emit({ type: "warning", message: "The connection was lost. Reconnecting." });
        link = "down";
      }
      if (Date.now() - started > LONGEST_PAUSE_MS) pauseMs = 250;
      await pause(pauseMs, signal);
    }
  };
  const since = timeOf(position ?? "");
  const running = [
    ...(fileSources(target).length > 0 ? [fileFollower(context, count, show, position)] : []),
    ...programSources(target).map((each) => programFollower(context, each, since ? { since } : { lines: count }, show)),
  ].map(keepUp);
  try {
    await Promise.all(running);
  } finally {
    stop.abort();
    await Promise.allSettled(running);
  }
}
