import type { Question } from "../base/caller.ts";

// All that the page does is a call over one websocket. A call may push events, ask, and take input until it ends.

export interface Failure {
  code: string;
  message: string;
  hint: string;
}

export type ToPage = { id: number } & (
  | { type: "event" | "result"; value: unknown }
  | { type: "error"; failure: Failure }
  | { type: "note"; message: string }
  | { type: "question"; question: Question }
  | { type: "prompt"; prompt: string; secret: boolean }
);
