import type { LogLine } from "../../../logs/logs.ts";
import type { Failure } from "../../messages.ts";
import { fill, h } from "../dom.ts";
import { button, empty, heading, options, problem, type View } from "../parts.ts";
import { call } from "../socket.ts";

const MOST_LINES = 3000;
const DRAW_MS = 80;

function toneOf(line: string): string {
  if (/\b(error|fatal|panic|exception|crit(ical)?)\b/i.test(line)) return "bad";
  return /\bwarn(ing)?\b/i.test(line) ? "warn" : "";
}

export const logsView: View = (signal) => {
  const lines = h("div", { className: "log", tabIndex: 0, role: "log", ariaLive: "off", ariaLabel: "Log lines" });
  const count = h("span", "muted");
  const state = h("div", "");
  const target = h("select", { ariaLabel: "Target", onchange: () => follow() });
  const filter = h("input", {
    type: "search",
    placeholder: "Filter lines",
    ariaLabel: "Filter lines",
    oninput: () => show([]),
  });
  const latest = button("Jump to latest", () => lines.scrollTo(0, lines.scrollHeight), "small end");
  const panel = h("div", "card", lines, h("footer", "actions", count, latest));
  let following = new AbortController();
  let arrived: LogLine[] = [];

  function show(fresh: LogLine[]): void {
    const isAtEnd = lines.scrollHeight - lines.scrollTop - lines.clientHeight < 30;
    for (const { source, line } of fresh) {
      const name = h("span", { className: "source", title: source }, source.replace(/.*\//, ""));
      lines.append(h("div", toneOf(line), name, h("span", "", line)));
    }
    while (lines.children.length > MOST_LINES) lines.firstChild?.remove();
    const wanted = filter.value.toLowerCase();
    const rows = [...lines.children] as HTMLElement[];
    for (const row of rows) row.hidden = !row.textContent.toLowerCase().includes(wanted);
    const shown = rows.filter(({ hidden }) => !hidden).length;
    count.textContent = `Following · ${wanted ? `${shown} of ` : ""}${rows.length} lines`;
    if (isAtEnd) lines.scrollTo(0, lines.scrollHeight);
  }

  function follow(): void {
    following.abort();
    following = new AbortController();
    arrived = [];
    lines.replaceChildren();
    state.replaceChildren();
    show([]);
    const onEvent = (line: LogLine): void => {
      if (arrived.push(line) === 1) setTimeout(() => show(arrived.splice(0).slice(-MOST_LINES)), DRAW_MS);
    };
    const ended = AbortSignal.any([signal, following.signal]);
    call("logs", { target: target.value }, { signal: ended, onEvent }).catch((failure: Failure) => {
      count.textContent = "Stopped";
      fill(state, problem(failure), button("Try again", follow));
    });
  }

  return {
    element: h("div", "", heading("Logs", "New lines appear as the server writes them.", target, filter), state, panel),
    update({ targets, firstTarget }): void {
      const names = targets.filter(({ hasLogs }) => hasLogs).map(({ name }) => name);
      const before = target.value;
      fill(target, options(names.map((name) => [name, name])));
      target.value = [before, firstTarget ?? "", ...names].find((name) => names.includes(name)) ?? "";
      for (const part of [panel, target, filter]) part.hidden = names.length === 0;
      if (names.length === 0)
        fill(state, empty("logs", "No logs yet", "List a target's log files under logs: in the config."));
      else if (target.value !== before) follow();
    },
  };
};
