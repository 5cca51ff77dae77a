import type { Summary } from "../../../terminal/protocol.ts";
import type { Overview } from "../../overview.ts";
import { confirm, toastFailure } from "../dialogs.ts";
import { fill, h } from "../dom.ts";
import { button, empty, heading, options, type View } from "../parts.ts";
import { call } from "../socket.ts";
import { showTerminal } from "./terminal.ts";

type Named = Pick<Summary, "target" | "name">;

const keyOf = ({ target, name }: Named): string => `${target}/${name}`;

export const terminalsView: View = (signal) => {
  const tabs = h("div", "tabs");
  const stage = h("div", "");
  const create = button("New terminal", () => open());
  let overview: Overview;
  let wanted: string | undefined;
  let shown: { key: string | undefined; identity: string; end: AbortController } | undefined;

  async function open(): Promise<void> {
    const names = overview.targets.filter(({ allowsTerminals }) => allowsTerminals).map(({ name }) => name);
    const target = h("select", "", options(names.map((name) => [name, name])));
    if (overview.firstTarget && names.includes(overview.firstTarget)) target.value = overview.firstTarget;
    const name = h("input", { value: "main", required: true, maxLength: 40 });
    const fields = [h("label", "field", "Name", name), h("label", "field", "Target", target)];
    if (!(await confirm("New terminal", fields, "Open", signal))) return;
    const terminal = { target: target.value, name: name.value };
    wanted = keyOf(terminal);
    await call("openTerminal", terminal).then(draw, toastFailure);
  }

  function draw(): void {
    const { terminals, targets } = overview;
    const withKey = (key: string | undefined): Summary | undefined => terminals.find((each) => keyOf(each) === key);
    const current = withKey(wanted) ?? withKey(shown?.key) ?? terminals.find(({ ended }) => !ended) ?? terminals[0];
    create.hidden = !targets.some(({ allowsTerminals }) => allowsTerminals);
    const tab = (terminal: Summary): HTMLElement => {
      const onclick = (): void => {
        wanted = keyOf(terminal);
        draw();
      };
      const where = h("span", "muted", `${terminal.target}${terminal.ended ? ", ended" : ""}`);
      return h("button", { onclick, ariaPressed: String(terminal === current) }, terminal.name, where);
    };
    fill(tabs, terminals.map(tab));
    const identity = current ? [keyOf(current), current.opened, current.ended?.reason].join("\n") : "";
    if (identity === shown?.identity) return;
    shown?.end.abort();
    shown = { key: current && keyOf(current), identity, end: new AbortController() };
    if (current) showTerminal(stage, current, AbortSignal.any([signal, shown.end.signal]));
    else
      fill(
        stage,
        empty("terminals", "No terminal is open", "When an agent opens one, you can watch it here and take over."),
      );
  }

  return {
    element: h(
      "div",
      "",
      heading("Terminals", "Shells that you and an agent share. One of you types at a time.", create),
      tabs,
      stage,
    ),
    update(next): void {
      overview = next;
      draw();
    },
  };
};
