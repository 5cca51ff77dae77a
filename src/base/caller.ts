/** What an operation tells whoever called it. Texts are raw: whoever shows them escapes them. */
export type BridgeEvent =
  | { type: "note" | "warning" | "debug"; message: string }
  | { type: "command"; command: string }
  | { type: "step"; name: string; state: "started" | "done" | "failed"; ms?: number; detail?: string }
  | { type: "progress"; label: string; done: number; total: number; unit: "bytes" | "files" }
  /** The server's log lines after a failure, already redacted. */
  | { type: "logs"; text: string };

export type OutputStream = "stdout" | "stderr";

export interface Question {
  kind: "command" | "change" | "delete" | "overwrite" | "host_key";
  /** The target's name and address, or undefined for a change on this machine. */
  target: string | undefined;
  /** One short question, such as "Run this command?". */
  title: string;
  /** Exactly what a yes covers: the command's lines, the files, or the fingerprint. */
  subject: string[];
  reasons: string[];
  /** What the server holds at this moment, such as the files that would go. A yes does not depend on it. */
  preview?: string[] | undefined;
  /** Offers "skip" beside yes and no. */
  skippable?: boolean;
}

export interface Answer {
  choice: "yes" | "no" | "skip";
  /** Who answered, for the audit log: "terminal", "--yes" and so on. Undefined when nobody could be asked. */
  by: string | undefined;
}

/** Things to pick from. Those with no `doubt` start out ticked. */
export interface Checklist {
  title: string;
  items: { text: string; doubt: string | undefined }[];
}

export interface Human {
  /** Every question gets a yes without being shown. */
  assumesYes?: boolean;
  ask(question: Question): Promise<Answer>;
  /** Which items end up ticked. Undefined when nobody can be asked; `--yes` picks nothing. */
  pick?(checklist: Checklist): Promise<boolean[] | undefined>;
  /** Reads a line, hidden if `secret`. Undefined when nobody can be asked, or `signal` withdraws the question. */
  input(prompt: string, options: { secret: boolean; signal?: AbortSignal | undefined }): Promise<string | undefined>;
}

/** For each target's logs: where they ended after the last failure, and the tails of those that have no position. */
export type LogsShown = Map<string, { position: string; tails: { source: string; lines: string[]; error?: string }[] }>;

/** The CLI, the MCP server or the web page, as an operation sees it. Operations never print, prompt or exit by themselves. */
export interface Caller {
  source: "cli" | "apply" | "mcp" | "ui";
  /** The MCP client's name. */
  client?: string;
  human: Human;
  /** Set for a caller that still has what earlier calls told it, and so needs no log line twice. */
  logsShown?: LogsShown;
  /** Aborts on Ctrl-C or a cancelled call. Its reason is the error to throw. */
  signal: AbortSignal;
  emit(event: BridgeEvent): void;
  /** A remote command's bytes. Awaiting it gives back-pressure. */
  output(stream: OutputStream, chunk: Uint8Array): Promise<void>;
}

/** Runs `work` as a named, timed step. */
export async function step<T>(caller: Caller, name: string, work: () => Promise<T>): Promise<T> {
  const started = performance.now();
  let state: "done" | "failed" = "failed";
  caller.emit({ type: "step", name, state: "started" });
  try {
    const result = await work();
    state = "done";
    return result;
  } finally {
    caller.emit({ type: "step", name, state, ms: Math.round(performance.now() - started) });
  }
}
