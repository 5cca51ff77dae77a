import { pause } from "../../base/pause.ts";
import { ignore } from "../../base/waiting.ts";
import { safeLines } from "../../logs/excerpt.ts";
import { captureSections } from "../../remote/sections.ts";
import { servicesOf } from "../../remote/services/services.ts";
import { statesIn, statesScript } from "../../remote/services/states.ts";
import type { Context } from "../../transport/context.ts";

/** A check that passes at once never pays for a look at the manager. */
const PAUSE_MS = { first: 300, later: 700 };

export interface ServiceWatch {
  /** The caller's, which also aborts once a service has died or is looping. */
  signal: AbortSignal;
  /** Until now one crash was forgiven, as when a port is not free yet. From now on none is. */
  notePass(): void;
  stop(): void;
}

/** Asks the managers of the services that `command` starts how they are. One that cannot be asked fails nothing. */
export function watchServices(
  context: Context,
  command: string | undefined,
  port: number | undefined,
  failure: (cause: string) => Error,
): ServiceWatch {
  const probes = servicesOf(command, port);
  const over = new AbortController();
  const signal = AbortSignal.any([context.caller.signal, over.signal]);
  const limits = probes.map(() => Number.POSITIVE_INFINITY);
  let hasPassed = false;

  const look = async (): Promise<void> => {
    const forgiven = hasPassed ? 0 : 1;
    const script = statesScript(context.target, probes, false);
    const sections = await captureSections({ ...context, caller: { ...context.caller, signal } }, script);
    for (const [index, { manager, name, state, running, hasDied, restarts }] of statesIn(sections, probes).entries()) {
      if (running === null && !hasDied && restarts === 0) continue;
      const limit = Math.min(limits[index] ?? 0, restarts + forgiven);
      limits[index] = limit;
      const verdict = restarts > limit ? "keeps crashing" : hasDied && "has died";
      if (verdict)
        over.abort(failure(`${manager} says that ${name} ${verdict}: ${safeLines(state).slice(0, 5).join("; ")}`));
    }
  };
  const keepLooking = async (): Promise<void> => {
    for (let pauseMs = PAUSE_MS.first; ; pauseMs = PAUSE_MS.later) {
      await pause(pauseMs, signal);
      await look().catch(ignore);
    }
  };
  if (probes.length > 0) keepLooking().catch(ignore);
  return {
    signal,
    notePass(): void {
      hasPassed = true;
    },
    stop: () => over.abort(),
  };
}
