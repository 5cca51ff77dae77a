import { excerpt, unusable } from "../refusal.ts";
import type { AgentWrites } from "../types.ts";
import { at, type Run, takeEvent } from "./events.ts";
import { jsonValues } from "./json-values.ts";
import { toolError } from "./tool-errors.ts";

/** The answer inside a tool's output. */
export interface Envelope {
  answer: string;
  /** The messages before it. */
  earlier: string[];
  /** What the answer says above this line, it said before its last tool call. */
  firstCurrentLine: number;
  agent: AgentWrites;
}

/** No line of JSON starts like this, so such a line means Markdown, whatever JSON it quotes. */
const MARKDOWN = /^[ \t]{0,40}(?:```|~~~|<{5,9} ?SEARCH|-{3,9} SEARCH|\*\*\* Begin Patch|@@ |diff --git )/m;
const ENVELOPE_START =
  /^[[\s]*\{\s*"(?:type|subtype|is_error|result|response|session_id|error|id|msg|choices|duration_\w+)"/;

/** A tool call ends a turn, unless it falls inside a block. */
function turnsOf(pieces: Run["pieces"]): string[] {
  const turns = [""];
  let counted = { fences: 0, length: 0 };
  for (const piece of pieces) {
    const turn = turns.pop() ?? "";
    if (piece === null)
      counted = {
        fences: counted.fences + (turn.slice(counted.length).match(/^ {0,8}```/gm)?.length ?? 0),
        length: turn.length,
      };
    if (piece !== null || turn === "" || counted.fences % 2 === 1) turns.push(turn + (piece ?? ""));
    else {
      turns.push(turn.endsWith("\n") ? turn : `${turn}\n`, "");
      counted.length = 0;
    }
  }
  return turns;
}

function refuseUnknownJson(text: string, values: unknown[]): void {
  const trimmed = text.trim();
  const isJson = /^[[{]/.test(trimmed) || JSON.stringify(values).length * 2 > trimmed.replace(/\s+/g, "").length;
  if (!isJson || !/[\]}]$/.test(trimmed) || (values.length === 0 && !/^[[{]\s*["\d[\]{}]/.test(trimmed))) return;
  const keys = excerpt(Object.keys(values.at(-1) ?? {}).join(", "), 100);
  throw unusable(
    `The input is JSON of an unknown shape${keys && `, with the keys ${keys}`}.`,
    "Nothing was changed. Pipe in the answer as plain text, or the JSON of Claude Code, Codex, Gemini CLI or opencode.",
  );
}

/** Undefined for text that is not a tool's JSON output. */
export function unwrapEnvelope(text: string): Envelope | undefined {
  if (MARKDOWN.test(text)) return undefined;
  const { values, broken } = jsonValues(text);
  const run: Run = {
    messages: [],
    pieces: [],
    hasMovedOn: false,
    isContinued: false,
    writes: new Map(),
    calls: new Map(),
    state: "unknown",
    error: undefined,
  };
  for (const value of values) takeEvent(run, at(value, "msg", "type") ? at(value, "msg") : value);
  if (run.error !== undefined) throw toolError(run.error);
  if (run.state === "running" || broken.some((source) => ENVELOPE_START.test(source.slice(0, 200)))) {
    throw unusable("The AI tool's JSON output is cut off or damaged.", "Nothing was changed. Ask again.");
  }
  if (run.isContinued) {
    // The model may repeat or skip text at the seam, so the halves cannot be joined with any certainty.
    throw unusable(
      "The model reached its output limit, and its answer goes on in a second message.",
      "Nothing was changed. Ask again for less at a time.",
    );
  }
  const turns = run.messages.length > 0 ? run.messages.slice(-1) : turnsOf(run.pieces);
  const answer = turns.join("");
  if (run.state === "unknown" && answer === "") {
    refuseUnknownJson(text, values);
    return undefined;
  }
  const past = run.hasMovedOn && run.messages.length > 0 ? `${answer}\n` : turns.slice(0, -1).join("");
  const denied = [...run.writes].flatMap(([file, succeeded]) => (succeeded ? [] : file));
  return {
    answer,
    earlier: run.messages.filter((message) => message.trim() !== answer.trim()),
    firstCurrentLine: past.split("\n").length,
    agent: { wrote: denied.length < run.writes.size, denied },
  };
}
