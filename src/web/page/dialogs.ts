import type { Failure } from "../messages.ts";
import { type Child, h } from "./dom.ts";
import { button, type Tone } from "./parts.ts";

const TOAST_MS = 8000;

export const toasts = h("div", { className: "toasts", role: "status" });

/** One that tells of a failure stays until it is dismissed. */
export function toast(tone: Tone, text: string): void {
  const element = h("div", `toast ${tone}`, h("p", "", text));
  element.append(button("×", () => element.remove(), "quiet", "Dismiss"));
  toasts.append(element);
  if (toasts.children.length > 4) toasts.firstChild?.remove();
  if (tone !== "bad") setTimeout(() => element.remove(), TOAST_MS);
}

export function toastFailure({ code, message, hint }: Failure): void {
  if (code !== "not_confirmed" && code !== "interrupted") toast("bad", `${message}\n${hint}`);
}

/** The focus starts on Cancel, or in a field, so that a stray Enter agrees to nothing. */
export function confirm(title: string, body: Child, yes: string, signal?: AbortSignal): Promise<boolean> {
  const dialog = h("dialog", { ariaLabel: title });
  const actions = [button("Cancel", () => dialog.close()), h("button", { className: "primary" }, yes)];
  const onsubmit = (event: Event): void => {
    event.preventDefault();
    dialog.close("yes");
  };
  dialog.append(h("form", { onsubmit }, h("h2", "", title), body, h("footer", "actions", actions)));
  document.body.append(dialog);
  dialog.showModal();
  dialog.querySelector<HTMLElement>("input, button")?.focus({ preventScroll: true });
  signal?.addEventListener("abort", () => dialog.close());
  return new Promise((resolve) => {
    dialog.onclose = () => {
      dialog.remove();
      resolve(dialog.returnValue === "yes");
    };
  });
}

export async function askText(prompt: string, secret: boolean, signal: AbortSignal): Promise<string | undefined> {
  const field = h("input", { type: secret ? "password" : "text", autocomplete: "off" });
  return (await confirm("Log in", h("label", "field", prompt, field), "Continue", signal)) ? field.value : undefined;
}
