import type { Answer, Question } from "../base/caller.ts";
import { BridgeError, type ErrorDetails, EXIT } from "../base/errors.ts";
import type { Project, Target } from "../config/types.ts";
import type { Link } from "../transport/link.ts";
import type { TerminalSize } from "../transport/transport.ts";

// Each terminal has a process of its own on this machine, its host. A call is one connection to that.

/** The link's topic for what the terminal prints. */
export const OUTPUT = 1;
export const SCROLLBACK_LINES = 2000;
export const NOT_ECHOED = "[typed with echo off]";

export type Party = "agent" | "human";

export interface HistoryEntry {
  time: string;
  by: Party;
  kind: "line" | "keys";
  /** Redacted. Null for what the terminal did not echo. */
  text: string | null;
}

export interface Ending {
  reason: "exited" | "closed" | "idle" | "connection_lost" | "host_lost";
  /** Completes "Terminal NAME …". */
  message: string;
  time: string;
}

export interface Summary {
  name: string;
  target: string;
  opened: string;
  state: "prompt" | "running" | "ended";
  control: Party;
  viewers: number;
  ended: Ending | null;
}

/** What an agent gets to see. All of it is redacted. */
export interface Snapshot extends Summary {
  screen: string;
  /** Of the last command, while the shell is at its prompt. */
  last_exit_code: number | null;
  /** What ended the wait, if there was one. */
  waited: "prompt" | "quiet" | "pattern" | "timeout" | "human" | "ended" | null;
  /** What the human entered since the agent last looked. Null if they did not take over. */
  human_typed: HistoryEntry[] | null;
  history: HistoryEntry[];
}

export interface Wait {
  /** A regular expression, for what was printed since the last input. Without it, the prompt or quiet will do. */
  pattern?: string | undefined;
  quietMs: number;
  timeoutMs: number;
}

/** All that the gate needs to know of where input would go. */
export interface Situation {
  /** `prompt` is the shell's own first prompt, and `continuation` its second. */
  at: "prompt" | "continuation" | "program";
  /** Who left text that has not been entered. */
  unfinished: Party | undefined;
  /** The words of each foreground process. Empty while the shell itself reads, and undefined where none can tell. */
  programs: string[][] | undefined;
  /** The line that the shell is running. */
  startedBy: string | undefined;
  /** Relative to the live folder, from `~`, or absolute. */
  cwd: string;
  /** `raw` leaves echoing to the program, which may or may not do it. */
  echo: "on" | "off" | "raw";
  /** Whether input waits that no program has read. Undefined where the server cannot tell. */
  hasUnreadInput: boolean | undefined;
  fullScreen: boolean;
  asksForSecret: boolean;
  /** The variables that the agent's earlier lines have set. */
  assigned: string[];
  /** Changes with every input and every new prompt. */
  epoch: number;
}

export type Input = { line: string; assigns: string[] } | { keys: string[] };

export interface Launch {
  name: string;
  project: Pick<Project, "name" | "root" | "configPath">;
  target: Target;
  idleMs: number;
}

export type Request =
  | { type: "start"; launch: Launch }
  | { type: "summary" }
  | { type: "look"; lines: number | undefined; wait: Wait | undefined }
  | { type: "situation" }
  | { type: "type"; input: Input; judged: Situation }
  | { type: "close"; overHuman: boolean }
  | { type: "reply"; value: Answer | string | undefined }
  | { type: "join" }
  | ViewerRequest;

export type ViewerRequest =
  { type: "keys"; text: string } | { type: "control"; take: boolean } | { type: "resize"; size: TerminalSize };

export type ViewerNotice =
  /** Draws the terminal as it is now, from a blank one. */
  | { type: "screen"; text: string }
  | { type: "state"; summary: Summary; size: TerminalSize; isYours: boolean }
  | { type: "history"; entries: HistoryEntry[] };

export type Response =
  | { type: "result"; value: unknown }
  | { type: "error"; message: string; details: ErrorDetails }
  | { type: "ask"; question: Question }
  | { type: "input"; prompt: string; secret: boolean }
  | ViewerNotice;

export type HostLink = Link<Response, Request>;
export type CallerLink = Link<Request, Response>;

export function endedError(name: string, { reason, message }: Ending): BridgeError {
  const isLost = reason === "connection_lost" || reason === "host_lost";
  const check = isLost ? "What ran there may have done part of its work: check that first. " : "";
  return new BridgeError(`Terminal ${name} ${message}`, {
    code: isLost ? "connection_lost" : "terminal_ended",
    hint: `${check}Open it again to get a new shell.`,
    exitCode: isLost ? EXIT.connection : EXIT.failed,
  });
}
