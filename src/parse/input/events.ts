// The JSON events of Claude Code, Codex, Gemini CLI and opencode, and of the APIs behind them.

/** What the events of one run add up to. */
export interface Run {
  /** The assistant's messages. The last is the answer. */
  messages: string[];
  /** Gemini CLI's text, in pieces. Null marks a tool call. */
  pieces: (string | null)[];
  /** A tool was called, or the user spoke, after the last message. */
  hasMovedOn: boolean;
  /** The last message goes on from one that reached the output limit. */
  isContinued: boolean;
  /** Whether the latest write to each file succeeded. */
  writes: Map<string, boolean>;
  /** The file that each pending call would write, by the call's id. */
  calls: Map<unknown, string>;
  state: "unknown" | "running" | "finished";
  error: string | undefined;
}

type Get = (...keys: (string | number)[]) => unknown;

const TOO_LONG = "the model reached its output limit";
const WRITING_TOOL = /^(?:(?:multi|notebook)?edit|write|write_file|replace|patch|apply_patch)$/i;
const SOME_FILE = "a file";

export function at(value: unknown, ...keys: (string | number)[]): unknown {
  return keys.reduce((inner, key) => (inner as Record<string, unknown> | null | undefined)?.[key], value);
}

function listOf(value: unknown): unknown[] {
  return Array.isArray(value) ? value : [];
}

/** A string, or the text blocks of a message's content. */
function textOf(value: unknown): string {
  if (!Array.isArray(value)) return typeof value === "string" ? value : "";
  const texts = value.map((part) => (at(part, "type") === "text" ? at(part, "text") : undefined));
  return texts.filter((text) => typeof text === "string").join("\n");
}

function errorOf(get: Get): string {
  const places = [
    ["error", "data", "message"],
    ["error", "message"],
    ["error"],
    ["message"],
    ["result"],
    ["errors", 0],
    ["subtype"],
    ["error", "name"],
  ];
  return places.map((keys) => textOf(get(...keys))).find(Boolean) ?? "no reason given";
}

function limitError(reason: unknown): string | undefined {
  return reason === "max_tokens" || reason === "length" ? TOO_LONG : undefined;
}

function fileOf(tool: unknown, input: unknown): string | undefined {
  if (!WRITING_TOOL.test(textOf(tool))) return undefined;
  return textOf(at(input, "file_path") ?? at(input, "filePath") ?? at(input, "notebook_path")) || SOME_FILE;
}

function say(run: Run, text: unknown): void {
  if (!textOf(text)) return;
  run.messages.push(textOf(text));
  run.hasMovedOn = false;
}

function callTool(run: Run, id: unknown, file: string | undefined): void {
  Object.assign(run, { hasMovedOn: true, isContinued: false });
  run.pieces.push(null);
  if (file) run.calls.set(id, file);
}

function endCall(run: Run, id: unknown, succeeded: boolean): void {
  const file = run.calls.get(id);
  if (file) run.writes.set(file, succeeded);
}

function finish(run: Run, text: unknown, error: string | undefined): void {
  say(run, text);
  Object.assign(run, { state: "finished", error });
}

function start(run: Run): void {
  Object.assign(run, { state: "running", hasMovedOn: true });
}

/** The summary that Claude Code and Gemini CLI end with is all that their plain `json` says of writes. */
function takeSummary(run: Run, get: Get): void {
  const denied = listOf(get("permission_denials")).flatMap(
    (each) => fileOf(at(each, "tool_name"), at(each, "tool_input")) ?? [],
  );
  for (const file of denied) if (!run.writes.has(file)) run.writes.set(file, false);
  if (run.calls.size === 0 && Number(get("tool_calls", "not_refused", "may_change")) > 0)
    run.writes.set(SOME_FILE, true);
  const tools = Object.entries(get("stats", "tools", "byName") ?? {}).filter(([name]) => WRITING_TOOL.test(name));
  if (tools.length > 0)
    run.writes.set(
      SOME_FILE,
      tools.some(([, counts]) => Number(at(counts, "success")) > 0),
    );
}

const HANDLERS: Record<string, (run: Run, get: Get) => void> = {
  system: (run, get) => get("subtype") === "init" && start(run),
  init: start,
  "thread.started": start,
  "turn.started": start,
  stream_event: (run) => Object.assign(run, { state: "running" }),
  step_start: (run) => Object.assign(run, { state: "running" }),
  assistant(run, get): void {
    if (!get("parent_tool_use_id")) {
      say(run, get("message", "content"));
      run.error = limitError(get("message", "stop_reason"));
    }
    for (const part of listOf(get("message", "content")).filter((each) => at(each, "type") === "tool_use")) {
      callTool(run, at(part, "id"), fileOf(at(part, "name"), at(part, "input")));
    }
  },
  user(run, get): void {
    // Claude Code asks the model to go on in a message of its own making. A hook's feedback comes the same way.
    const isResumed =
      get("isSynthetic") === true && !run.hasMovedOn && !/hook/i.test(textOf(get("message", "content")));
    if (!get("parent_tool_use_id")) Object.assign(run, { hasMovedOn: true, isContinued: isResumed });
    for (const part of listOf(get("message", "content"))) endCall(run, at(part, "tool_use_id"), !at(part, "is_error"));
  },
  message(run, get): void {
    if (get("role") === "user") run.messages.length = run.pieces.length = 0;
    if (get("role") !== "assistant") return;
    run.pieces.push(...(get("delta") ? [] : [null]), textOf(get("content")));
    Object.assign(run, { hasMovedOn: false, error: limitError(get("stop_reason")) });
  },
  text: (run, get) => say(run, get("part", "text")),
  tool_use(run, get): void {
    const id = get("tool_id") ?? get("part", "callID");
    callTool(
      run,
      id,
      fileOf(get("tool_name") ?? get("part", "tool"), get("parameters") ?? get("part", "state", "input")),
    );
    if (get("part")) endCall(run, id, get("part", "state", "status") === "completed");
  },
  tool_result: (run, get) => endCall(run, get("tool_id"), get("status") !== "error"),
  step_finish(run, get): void {
    // opencode ends a run after a tool call only when that was denied.
    const isDenied = [...run.writes.values()].includes(false);
    if (get("part", "reason") !== "tool-calls" || isDenied) finish(run, undefined, limitError(get("part", "reason")));
  },
  "item.completed"(run, get): void {
    const type = textOf(get("item", "type") ?? get("item", "item_type"));
    if (/^(agent|assistant)_message$/.test(type)) say(run, get("item", "text"));
    else if (/^(?:command_execution|file_change|mcp_tool_call)$/.test(type)) callTool(run, undefined, undefined);
    for (const change of listOf(get("item", "changes")))
      run.writes.set(textOf(at(change, "path")), get("item", "status") === "completed");
  },
  agent_message: (run, get) => say(run, get("message")),
  "turn.completed": (run) => finish(run, undefined, undefined),
  task_complete: (run) => finish(run, undefined, undefined),
  error: (run, get) => get("severity") !== "warning" && Object.assign(run, { error: errorOf(get) }),
  "turn.failed": (run, get) => Object.assign(run, { error: errorOf(get) }),
  result(run, get): void {
    const failed = get("is_error") || get("status") === "error" || textOf(get("subtype")).startsWith("error");
    const limit = limitError(get("stop_reason")) ?? (run.error === TOO_LONG ? TOO_LONG : undefined);
    const isRepeated = textOf(get("result")) === run.messages.at(-1);
    finish(run, isRepeated ? undefined : get("result"), failed ? errorOf(get) : limit);
    takeSummary(run, get);
  },
};

/** An event that none of the known tools writes changes nothing. */
export function takeEvent(run: Run, event: unknown): void {
  const get: Get = (...keys) => at(event, ...keys);
  const type = textOf(get("type"));
  if (Object.hasOwn(HANDLERS, type)) HANDLERS[type]?.(run, get);
  else if (get("error")) finish(run, undefined, errorOf(get));
  else if (typeof get("response") === "string") finish(run, get("response"), undefined);
  else if (typeof get("result") === "string") finish(run, get("result"), get("is_error") ? errorOf(get) : undefined);
  else if (get("choices", 0, "message"))
    finish(run, get("choices", 0, "message", "content"), limitError(get("choices", 0, "finish_reason")));
  if (type === "") takeSummary(run, get);
}
