import type { BridgeEvent, Question } from "../../base/caller.ts";
import type { ErrorDetails } from "../../base/errors.ts";
import type { Destination } from "../destination.ts";
import type { Link } from "../link.ts";
import type { SecretRequest } from "../login.ts";
import type { ExecOptions, TerminalSize } from "../transport.ts";

export type Work =
  ({ kind: "exec"; script: string } & Omit<ExecOptions, "signal">) | { kind: "forward"; host: string; port: number };

export interface CallRequest {
  /** `Login.call`. */
  call: string;
  work: Work;
  destination: Destination;
  secrets: string;
  isFirst: boolean;
}

/**
 * One link serves one call. The keeper says `heard`, and `connected` before it starts the work: without that, a call
 * can start over and run nothing twice. The caller closes the link, which aborts what runs.
 */
export type ToKeeper =
  /** A keeper that reads this after `expires` only closes the link, since the caller may have turned to another. */
  | ({ type: "call"; expires: number } & CallRequest)
  | { type: "reply"; id: number; value: string | boolean | undefined }
  | { type: "resize"; size: TerminalSize }
  | { type: "abort" }
  /** The script gets a moment to end by itself after the link has closed. */
  | { type: "release" }
  /** `stop` and `stopped` pass between different builds, so they and their framing must never change. */
  | { type: "stop" };

export type FromKeeper =
  | { type: "heard" }
  | { type: "event"; event: BridgeEvent }
  | { type: "confirm"; id: number; question: Question }
  | { type: "secret"; id: number; request: SecretRequest }
  | { type: "withdraw"; id: number }
  | { type: "connected"; server: string }
  | { type: "forwarding" }
  /** Comes after all of the output. */
  | { type: "exit"; code: number }
  | { type: "failed"; message: string; details: ErrorDetails }
  | { type: "stopped"; servers: string[] };

export type KeeperLink = Link<FromKeeper, ToKeeper>;
export type CallerLink = Link<ToKeeper, FromKeeper>;

/** The topics of the streams. The topic after each carries its credit the other way. */
export const STDIN = 2;
export const STDOUT = 4;
export const STDERR = 6;
