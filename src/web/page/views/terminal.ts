import type { HistoryEntry, Summary } from "../../../terminal/protocol.ts";
import type { TerminalEvent } from "../../calls.ts";
import type { Failure } from "../../messages.ts";
import { confirm, toastFailure } from "../dialogs.ts";
import { fill, h } from "../dom.ts";
import { badge, button, problem, time } from "../parts.ts";
import { call } from "../socket.ts";
import { openEmulator } from "./emulator.ts";

/** Well under the limit on a message, whatever the characters. */
const PASTE_PIECE = /[\s\S]{1,16000}/gu;

function historyItem({ by, kind, text, time: when }: HistoryEntry): HTMLElement {
  const what = text === null ? h("em", "muted", "Typed with echo off") : h(kind === "keys" ? "kbd" : "code", "", text);
  return h(
    "li",
    "",
    badge(by === "human" ? "good" : "plain", by === "human" ? "You" : "Agent"),
    what,
    h("span", "muted end", time(when)),
  );
}

/** Shows one terminal in `parent`, live, until `signal` aborts. */
export function showTerminal(parent: HTMLElement, { name, target, ended }: Summary, signal: AbortSignal): void {
  const close = (): Promise<void> => call("closeTerminal", { target, name }).catch(toastFailure);
  if (ended) {
    const failure = { message: `Terminal ${name} ${ended.message}`, hint: "" };
    parent.replaceChildren(problem(failure), button("Remove", close));
    return;
  }
  const bar = h("header", "");
  const holder = h("div", "emulator");
  const notice = h("div", "");
  const history = h("ol", "history");
  parent.replaceChildren(
    notice,
    h("div", "card terminal", bar, h("div", "screen", holder)),
    h("h2", "subheading", "Who typed what"),
    history,
  );
  const { terminal, fittingSize } = openEmulator(holder);
  let isYours = false;

  const fit = (): void => session.input({ type: "resize", size: fittingSize() });
  const setControl = (take: boolean): void => {
    session.input({ type: "control", take });
    if (take) terminal.focus();
    else toggle.focus();
  };
  const toggle = button("Take over", () => setControl(!isYours));
  const state = h("span", { className: "state", role: "status" });
  const hangUp = async (): Promise<void> => {
    if (await confirm(`Close terminal ${name}?`, h("p", "", "This ends what runs there."), "Close it")) await close();
  };
  bar.append(state, button("Close", hangUp, "end", `Close terminal ${name}`), toggle);

  const onEvent = (event: TerminalEvent): void => {
    if (event.type === "history") {
      const items = event.entries.toReversed().map(historyItem);
      fill(history, items.length > 0 ? items : h("li", "muted", "Nothing has been typed yet."));
    } else if (event.type === "state") {
      parent.classList.toggle("yours", event.isYours);
      if (event.isYours && !isYours) fit();
      isYours = event.isYours;
      const { columns, rows } = event.size;
      // In turn with the output, which is drawn later.
      terminal.write("", () => terminal.resize(columns, rows));
      const other = event.summary.control === "human" ? "Another window has control" : "The agent has control";
      const hint = isYours ? "The agent waits. Ctrl-] hands it back." : "Type to take over.";
      fill(state, isYours ? badge("good", "You have control") : badge("plain", other), h("span", "muted", hint));
      Object.assign(toggle, { textContent: isYours ? "Hand back" : "Take over", className: "primary" });
    } else {
      if (event.type === "screen") terminal.write("\x1bc");
      terminal.write(Uint8Array.from(atob(event.bytes), (character) => character.charCodeAt(0)));
    }
  };
  const session = call("joinTerminal", { target, name }, { signal, onEvent });
  session.catch((failure: Failure) => fill(notice, problem(failure)));
  terminal.onData((text) => {
    for (const piece of text.match(PASTE_PIECE) ?? []) session.input({ type: "keys", text: piece });
  });
  terminal.attachCustomKeyEventHandler((event) => {
    const handsBack = event.ctrlKey && event.key === "]";
    if (handsBack && event.type === "keydown") setControl(false);
    // Someone who only watches can tab past the terminal.
    return !handsBack && (isYours || event.key !== "Tab");
  });
  addEventListener("resize", () => isYours && fit(), { signal });
  signal.addEventListener("abort", () => terminal.dispose());
}
