import { lines, type Script, sh } from "../base/shell.ts";
import { heading, readHeading, withSetup } from "../remote/sections.ts";
import type { Context } from "../transport/context.ts";
import { followScript, SERVER_TIME, timeOf } from "./file-scripts.ts";
import { isRemark, type ProgramSource, type Start } from "./programs.ts";
import { programScript } from "./read.ts";
import { fileSources } from "./sources.ts";

export interface LogLine {
  source: string;
  line: string;
}

export type Show = (line: LogLine) => Promise<void>;

interface Launch {
  script: Script;
  input?: string;
}

/** One long-lived script on the server, and what it takes to start it again where it left off. */
export interface Follower {
  start(): Launch;
  /** Lines are in latin1, one character a byte, since a pass may end in the middle of a UTF-8 character. */
  take(line: string): Promise<void>;
  ended(exitCode: number, stderr: string): void;
}

export const LONGEST_LINE = 1 << 20;

function decode(bytes: string): string {
  return Buffer.from(bytes, "latin1").toString().replace(/\r$/, "");
}

export function fileFollower({ target, caller }: Context, count: number, show: Show, firstPosition = ""): Follower {
  let position = Buffer.from(firstPosition).toString("latin1");
  let section = { name: "", detail: "" };
  /** The section's latest line: it is whole only if another follows before the next heading. */
  let held: string | undefined;
  const unfinished = new Map<string, string>();
  const unreadable = new Set<string>();
  const finish = async (source: string, end: string): Promise<void> => {
    const line = (unfinished.get(source) ?? "") + end;
    unfinished.delete(source);
    await show({ source: decode(source), line: decode(line) });
  };
  return {
    start(): Launch {
      held = undefined;
      section = { name: "", detail: "" };
      return { script: followScript(fileSources(target), count), input: `${decode(position)}\n` };
    },
    async take(line): Promise<void> {
      const next = readHeading(line);
      const { name, detail: source } = section;
      if (next) {
        if (held) unfinished.set(source, (unfinished.get(source) ?? "") + held);
        if ((unfinished.get(source)?.length ?? 0) > LONGEST_LINE) await finish(source, "");
        held = undefined;
        section = next;
        if (next.name === "mark") position = next.detail;
        if (next.name === "quiet") for (const each of [...unfinished.keys()]) await finish(each, "");
      } else if (name === "log") {
        if (held !== undefined) await finish(source, held);
        held = line;
      } else if (name === "unreadable" && !unreadable.has(source)) {
        unreadable.add(source);
        caller.emit({ type: "warning", message: `${decode(source)}: ${line}. Waiting for it.` });
      }
    },
    ended(exitCode, stderr): void {
      const message = `Following the log files ended with ${exitCode}. Starting again. ${stderr}`;
      caller.emit({ type: "warning", message: message.trim() });
    },
  };
}

/** `docker logs -f` ends whenever its container stops. The next run starts from when the last line came. */
export function programFollower(
  { target, caller }: Context,
  source: ProgramSource,
  first: Start,
  show: Show,
): Follower {
  let start = first;
  let clockOffset: number | undefined;
  let isFailing = false;
  let saidWhileFailing = new Set<string>();
  const serverNow = (offset: number): Start => ({ since: (Date.now() / 1000 + offset).toFixed(6) });
  return {
    start(): Launch {
      clockOffset = undefined;
      const body = lines(
        heading("time", sh`"$(${SERVER_TIME})"`),
        programScript(source.name, sh`${source.command(start, true)}`, target.mode !== "readonly"),
      );
      return { script: withSetup(target, body) };
    },
    async take(line): Promise<void> {
      const next = readHeading(line);
      if (next?.name === "time") {
        clockOffset = Number(timeOf(next.detail) ?? 0) - Date.now() / 1000;
        if ("lines" in start) start = serverNow(clockOffset);
      }
      if (next || clockOffset === undefined || isRemark(source.name, line)) return;
      // The program's complaints come mixed with the log, and would be repeated at every try.
      if (isFailing && saidWhileFailing.has(line)) return;
      isFailing = false;
      saidWhileFailing = new Set([...saidWhileFailing, line].slice(-5));
      start = serverNow(clockOffset);
      await show({ source: source.name, line: decode(line) });
    },
    ended(exitCode): void {
      const message = `${source.name} cannot be read (exit code ${exitCode}). Waiting for it.`;
      if (exitCode !== 0 && !isFailing) caller.emit({ type: "warning", message });
      isFailing = exitCode !== 0;
    },
  };
}
