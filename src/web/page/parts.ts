import type { Question } from "../../base/caller.ts";
import type { Failure } from "../messages.ts";
import type { Overview } from "../overview.ts";
import { type Child, h, type IconName, icon } from "./dom.ts";

export type Tone = "good" | "bad" | "warn" | "busy" | "plain";

/** One section of the page. It lives until `signal` aborts, and is given every new overview. */
export type View = (signal: AbortSignal) => { element: HTMLElement; update(overview: Overview): void };

export function button(label: string, onclick: () => unknown, className = "", ariaLabel?: string): HTMLButtonElement {
  return h("button", { type: "button", className, onclick, ...(ariaLabel && { ariaLabel }) }, label);
}

export function badge(tone: Tone, text: string): HTMLElement {
  return h("span", `badge ${tone}`, text);
}

export function heading(title: string, about: string, ...controls: Child[]): HTMLElement {
  const text = h("div", "", h("h1", { tabIndex: -1 }, title), h("p", "muted", about));
  return h("header", "heading", text, h("div", "controls", controls));
}

export function empty(name: IconName, title: string, text: string): HTMLElement {
  return h("div", "empty", icon(name), h("h2", "", title), h("p", "muted", text));
}

export function problem({ message, hint }: Pick<Failure, "message" | "hint">): HTMLElement {
  return h("div", { className: "problem", role: "alert" }, h("p", "", message), hint && h("p", "muted", hint));
}

export function options(choices: [value: string, label: string][]): HTMLOptionElement[] {
  return choices.map(([value, label]) => h("option", { value }, label));
}

/** In a narrow window each row becomes a block, and the headings stay for screen readers. */
export function table(className: string, headings: string[], rows: Child[][]): HTMLElement {
  const head = h(
    "tr",
    "",
    headings.map((text) => h("th", { scope: "col" }, text)),
  );
  const body = rows.map((cells) =>
    h(
      "tr",
      "",
      cells.map((cell) => h("td", "", cell)),
    ),
  );
  return h("table", className, h("thead", "", head), h("tbody", "", body));
}

const UNITS = [
  ["day", 86_400],
  ["hour", 3600],
  ["minute", 60],
] as const;
const RELATIVE = new Intl.RelativeTimeFormat("en", { numeric: "auto" });

function relative(date: Date): string {
  const seconds = (date.getTime() - Date.now()) / 1000;
  const [unit, length] = UNITS.find(([, each]) => Math.abs(seconds) >= each) ?? [];
  if (unit && length) return RELATIVE.format(Math.round(seconds / length), unit);
  return seconds > 5 ? "in under a minute" : "just now";
}

export function time(when: string | number): HTMLElement {
  const date = new Date(when);
  if (Number.isNaN(date.getTime())) return h("span", "", String(when));
  return h("time", { dateTime: date.toISOString(), title: date.toLocaleString() }, relative(date));
}

export function refreshTimes(): void {
  for (const each of document.querySelectorAll("time")) each.textContent = relative(new Date(each.dateTime));
}

function subjectLine(line: string, kind: Question["kind"]): HTMLElement {
  const isAdded = kind !== "command" && /^[+|]/.test(line);
  const isRemoved = kind !== "command" && line.startsWith("-");
  return h("span", isAdded ? "added" : isRemoved ? "removed" : "", `${line}\n`);
}

/** Exactly what a yes covers, whole and never behind a scroll bar, and then why it is asked. */
export function questionBody({ kind, target, subject, reasons, preview = [] }: Question): Child {
  const withCode = (text: string): Child =>
    text.split(/(`[^`]+`)/).map((part, index) => (index % 2 ? h("code", "", part.slice(1, -1)) : part));
  const fact = (label: string, content: Child): Child => [h("dt", "", label), h("dd", "", content)];
  return [
    h(
      "pre",
      "subject",
      subject.map((line) => subjectLine(line, kind)),
    ),
    h(
      "dl",
      "facts",
      fact("Where", target ?? "This machine"),
      reasons.length > 0 &&
        fact(
          "Why ask",
          reasons.map((reason) => h("p", "", withCode(reason))),
        ),
      preview.length > 0 && fact("Impact", h("p", "impact", preview.join("\n"))),
    ),
  ];
}
