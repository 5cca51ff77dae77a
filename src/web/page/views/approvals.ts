import type { Approval } from "../../approvals.ts";
import { toast, toastFailure } from "../dialogs.ts";
import { h } from "../dom.ts";
import { badge, button, empty, heading, options, questionBody, time, type View } from "../parts.ts";
import { call } from "../socket.ts";

/** A card that has just appeared or moved may be under a pointer that was aimed at another. */
const SETTLE_MS = 600;

function card({ id, seen, client, call: tool, project, time: asked, expires, questions }: Approval): HTMLElement {
  const extents = options([
    ["", "Once"],
    ["900000", "For 15 minutes"],
    ["3600000", "For an hour"],
  ]);
  const extent = h("select", { ariaLabel: "How long the approval lasts" }, extents);
  const answer = (yes: boolean): Promise<void> =>
    call("answer", { id, seen, yes, lasts: Number(extent.value) || undefined }).then(() => {
      toast(
        yes ? "good" : "plain",
        yes ? "Approved. Tell the agent to repeat its call." : "Declined. Tell the agent what to do instead.",
      );
    }, toastFailure);
  return h(
    "article",
    { className: "card approval", ariaLabel: `Request ${id}` },
    h(
      "header",
      "",
      badge("warn", "Waiting"),
      h("span", "", h("strong", "", client), " calls ", h("code", "", tool)),
      h("span", "muted end", time(asked)),
    ),
    questions.map((question) => h("section", "", h("h2", "", question.title), questionBody(question))),
    h(
      "footer",
      "actions",
      h("span", "muted start", `${project} · ${id} · expires `, time(expires)),
      button("Decline", () => answer(false)),
      extent,
      button("Approve", () => answer(true), "primary"),
    ),
  );
}

export const approvalsView: View = () => {
  const list = h("div", "stack");
  const nothing = empty("approvals", "Nothing is waiting", "When an agent needs your yes, its request appears here.");
  const about = "What an agent wants to do, and may not without you.";
  const cards = new Map<string, HTMLElement>();
  let settling: ReturnType<typeof setTimeout> | undefined;
  const enable = (isOn: boolean): void => {
    for (const each of list.querySelectorAll<HTMLButtonElement>(".primary")) each.disabled = !isOn;
  };
  const element = h("div", "", heading("Approvals", about), list, nothing);
  return {
    element,
    update({ approvals }): void {
      nothing.hidden = approvals.length > 0;
      const gone = [...cards].filter(([seen]) => !approvals.some((each) => each.seen === seen));
      const fresh = approvals.filter(({ seen }) => !cards.has(seen));
      if (gone.length + fresh.length === 0) return;
      for (const [seen, old] of gone) {
        if (old.contains(document.activeElement)) element.querySelector("h1")?.focus();
        old.remove();
        cards.delete(seen);
      }
      for (const approval of fresh) cards.set(approval.seen, list.appendChild(card(approval)));
      enable(false);
      clearTimeout(settling);
      settling = setTimeout(() => enable(true), SETTLE_MS);
    },
  };
};
