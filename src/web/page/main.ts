import type { Failure } from "../messages.ts";
import type { Overview } from "../overview.ts";
import { toasts } from "./dialogs.ts";
import { fill, h, icon } from "./dom.ts";
import { problem, refreshTimes, type View } from "./parts.ts";
import { call, connect, token } from "./socket.ts";
import { approvalsView } from "./views/approvals.ts";
import { auditView } from "./views/audit.ts";
import { logsView } from "./views/logs.ts";
import { targetsView } from "./views/targets.ts";
import { terminalsView } from "./views/terminals.ts";

const SECTIONS = [
  { id: "approvals", label: "Approvals", view: approvalsView },
  { id: "targets", label: "Targets", view: targetsView },
  { id: "terminals", label: "Terminals", view: terminalsView },
  { id: "logs", label: "Logs", view: logsView },
  { id: "audit", label: "Audit", view: auditView },
] as const;
const RETRY_MS = 2000;

const navigation = h("nav", { ariaLabel: "Sections" });
const projectName = h("span", "muted");
const connection = h("span", { role: "status" });
const banner = h("div", "banner");
const content = h("div", "");
let overview: Overview | undefined;
let shown: { view: ReturnType<View>; end: AbortController } | undefined;

function section(): (typeof SECTIONS)[number] {
  return SECTIONS.find(({ id }) => `#${id}` === location.hash) ?? SECTIONS[0];
}

function drawNavigation(): void {
  const waiting = overview?.approvals.length ?? 0;
  const counts: Record<string, number | undefined> = {
    approvals: waiting,
    targets: overview?.targets.filter(({ progress }) => progress?.state === "running").length,
    terminals: overview?.terminals.filter(({ ended }) => !ended).length,
  };
  const links = SECTIONS.map(({ id, label }) =>
    h(
      "a",
      { href: `#${id}`, ariaCurrent: id === section().id ? "page" : null },
      icon(id),
      h("span", "", label),
      !!counts[id] && h("span", `count ${id}`, String(counts[id])),
    ),
  );
  fill(navigation, links);
  projectName.textContent = overview?.project ?? "";
  document.title = `${waiting > 0 ? `(${waiting}) ` : ""}${section().label} · remote-bridge`;
}

function showSection(): void {
  shown?.end.abort();
  drawNavigation();
  if (!overview) return;
  const end = new AbortController();
  shown = { view: section().view(end.signal), end };
  content.replaceChildren(shown.view.element);
  shown.view.update(overview);
}

function watch(): void {
  let isFirst = true;
  const onEvent = (next: Overview): void => {
    overview = next;
    fill(
      banner,
      next.problem !== undefined &&
        problem({ message: next.problem, hint: "Nothing can be done on a server until the config is mended." }),
    );
    if (isFirst) showSection();
    else shown?.view.update(next);
    isFirst = false;
    drawNavigation();
  };
  call("watch", {}, { onEvent }).catch((failure: Failure) => {
    if (failure.code !== "interrupted") fill(banner, problem(failure));
    if (failure.code !== "offline") setTimeout(() => content.inert || watch(), RETRY_MS);
  });
}

function switchTheme(): void {
  const { dataset } = document.documentElement;
  const isDark = dataset.theme ? dataset.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  dataset.theme = isDark ? "light" : "dark";
  localStorage.setItem("remote-bridge-theme", dataset.theme);
}

const theme = localStorage.getItem("remote-bridge-theme");
if (theme) document.documentElement.dataset.theme = theme;
const logo = h("img", { src: `/icon.svg?token=${encodeURIComponent(token)}`, alt: "", width: 30, height: 30 });
const themeButton = h(
  "button",
  { className: "quiet", ariaLabel: "Switch between light and dark", onclick: switchTheme },
  icon("theme"),
);
document.body.append(
  h(
    "aside",
    "",
    h("div", "brand", logo, h("div", "", h("strong", "", "remote-bridge"), projectName)),
    navigation,
    h("div", "foot", connection, themeButton),
  ),
  h("main", "", banner, content),
  toasts,
);
addEventListener("hashchange", () => {
  showSection();
  content.querySelector("h1")?.focus();
});
setInterval(refreshTimes, 15_000);
drawNavigation();
connect((isOnline) => {
  connection.className = `connection ${isOnline ? "good" : "bad"}`;
  connection.textContent = isOnline ? "Live" : "Offline";
  content.inert = !isOnline;
  if (isOnline) return watch();
  shown?.end.abort();
  const hint = "If it was stopped, start `remote-bridge ui` again and open its new address.";
  queueMicrotask(() => fill(banner, problem({ message: "remote-bridge does not answer.", hint })));
});
