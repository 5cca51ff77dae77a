import { quote } from "../base/shell.ts";
import { escapeControls, escapeLines, formatTable, plural } from "../base/text.ts";
import { type HistoryEntry, NOT_ECHOED, type Snapshot, type Summary } from "../terminal/protocol.ts";

const MOST_TOLD = 10;

function entryText({ kind, text }: HistoryEntry): string {
  return text === null ? NOT_ECHOED : escapeControls(kind === "keys" ? `[keys] ${text}` : text);
}

function stateText({ name, state, ended, last_exit_code: exitCode, waited }: Snapshot): string {
  if (ended) return `Terminal ${name} ${escapeControls(ended.message)}`;
  if (state === "prompt") return `Terminal ${name} is at its prompt. Last exit code: ${exitCode}.`;
  return `Terminal ${name}: a program is still running${waited === "quiet" ? ", and may be waiting for input" : ""}.`;
}

function takeoverText({ control, human_typed: typed }: Snapshot): string[] {
  if (typed === null && control === "agent") return [];
  const state =
    control === "human"
      ? "The user has taken over. Nothing can be sent until they hand it back."
      : "The user took over, and has handed it back.";
  const entries = (typed ?? []).slice(-MOST_TOLD).map((entry) => `  ${entryText(entry)}`);
  return entries.length > 0 ? [`${state} They typed:`, ...entries] : [state];
}

/** The screen, and then what a reader cannot see on it. */
export function snapshotText(snapshot: Snapshot, withHistory = false): string {
  const rows = snapshot.history.map((entry) => `${entry.time.slice(11, 19)}Z  ${entry.by}  ${entryText(entry)}`);
  const history = withHistory ? ["History:", ...rows] : [];
  const screen = escapeLines(snapshot.screen).replace(/ +$/gm, "");
  return [screen, "---", ...history, ...takeoverText(snapshot), stateText(snapshot)].join("\n");
}

export function terminalsText(terminals: Summary[]): string {
  if (terminals.length === 0) return "No terminal is open.";
  const rows = terminals.map(({ name, target, state, control, viewers, ended }) => [
    name,
    escapeControls(target),
    ended ? `ended (${ended.reason.replace("_", " ")})` : state,
    ended ? "-" : control,
    viewers > 0 ? plural(viewers, "viewer") : "-",
  ]);
  return formatTable([["NAME", "TARGET", "STATE", "CONTROL", "WATCHED BY"], ...rows]);
}

export function joinLine({ name, target }: Summary): string {
  return `remote-bridge terminal attach ${name} -t ${escapeControls(quote(target))}`;
}
