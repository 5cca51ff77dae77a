import { formatBytes, formatMs, plural } from "../../../base/text.ts";
import type { Health } from "../../../deploy/health/once.ts";
import type { Progress } from "../../../deploy/progress.ts";
import type { ListedDeploy } from "../../../inspect/deploys.ts";
import type { Status } from "../../../inspect/status/status.ts";
import type { Failure } from "../../messages.ts";
import type { TargetInfo } from "../../overview.ts";
import { toast, toastFailure } from "../dialogs.ts";
import { type Child, fill, h } from "../dom.ts";
import { badge, button, heading, problem, type Tone, table, time, type View } from "../parts.ts";
import { call } from "../socket.ts";

const REFRESH_MS = 30_000;
/** How long the steps of a deploy stay after it began, once it has succeeded. */
const RECENT_MS = 15 * 60_000;

const HEALTH: Record<Health["state"], [Tone, string]> = {
  healthy: ["good", "Healthy"],
  unhealthy: ["bad", "Unhealthy"],
  no_check: ["plain", "No health check"],
};
const STATES: Record<Progress["state"], [Tone, string]> = {
  running: ["busy", "running"],
  done: ["good", "finished"],
  failed: ["bad", "failed"],
  interrupted: ["warn", "interrupted"],
};

const SOURCES: Record<string, string> = { cli: "the command line", ui: "this page", mcp: "an agent" };

function gauge(label: string, text: string, share: number): HTMLElement {
  const bar = h("div", share > 0.92 ? "bad" : share > 0.8 ? "warn" : "busy");
  bar.style.width = `${Math.min(Math.round(share * 100), 100)}%`;
  const meter = h("div", { className: "meter", ariaHidden: "true" }, bar);
  return h("div", "gauge", h("span", "muted", label), h("strong", "", text), meter);
}

function gauges({ load, cpus, memory, disk }: Status): Child {
  const now = load?.[0];
  return [
    now !== undefined &&
      gauge("Load", `${now.toFixed(2)}${cpus ? ` on ${plural(cpus, "CPU")}` : ""}`, now / (cpus ?? 1)),
    memory &&
      gauge("Memory", `${formatBytes(memory.available_bytes)} free`, 1 - memory.available_bytes / memory.total_bytes),
    disk && gauge("Disk", `${formatBytes(disk.available_bytes)} free`, disk.used_percent / 100),
  ];
}

function progressPanel({ operation, source, started, state, steps, error }: Progress): Child {
  if (state === "done" && Date.now() - Date.parse(started) > RECENT_MS) return undefined;
  const [tone, word] = STATES[state];
  const items = steps.map((step) => {
    const shown = step.state === "started" && state !== "running" ? "failed" : step.state;
    const note = { started: "running", done: formatMs(step.ms ?? 0), failed: "failed" }[shown];
    return h("li", shown, h("span", "", step.name), h("span", "muted", note));
  });
  const title = badge(tone, `${operation === "deploy" ? "Deploy" : "Rollback"} ${word}`);
  return h(
    "section",
    "progress",
    h("header", "", title, h("span", "muted", `from ${SOURCES[source] ?? source}, `, time(started))),
    h("ol", "steps", items),
    error !== undefined && h("pre", "error", error),
  );
}

class TargetCard {
  readonly element = h("article", "card target");
  private status: Status | undefined;
  private deploys: ListedDeploy[] | undefined;
  private health: Health | undefined;
  private failure: Failure | undefined;
  private looks = 0;

  constructor(
    private info: TargetInfo,
    private readonly signal: AbortSignal,
  ) {
    this.element.ariaLabel = info.name;
    void this.refresh("shown");
  }

  update(info: TargetInfo): void {
    const [before, now] = [this.info.progress, info.progress];
    this.info = info;
    if (now && now.state !== "running" && (before?.state === "running" || before?.started !== now.started)) {
      void this.refresh("shown");
    }
    this.draw();
  }

  /** Only a click may lead to a question, such as for a password. */
  async refresh(cause: "clicked" | "shown" | "timer"): Promise<void> {
    const { name: target, checksHealth } = this.info;
    const options = { signal: this.signal, unattended: cause !== "clicked" };
    const checks = { freely: true, audited: cause !== "timer", asking: cause === "clicked" }[checksHealth];
    const look = ++this.looks;
    let { deploys, health } = this;
    let status: Status | undefined;
    let failure: Failure | undefined;
    try {
      status = await call("status", { target }, options);
      [deploys, health] = await Promise.all([
        call("deploys", { target }, options),
        checks ? call("health", { target }, options).catch(notChecked) : health,
      ]);
    } catch (error) {
      [failure, health] = [error as Failure, undefined];
    }
    if (look === this.looks) Object.assign(this, { status, deploys, health, failure });
    this.draw();
  }

  private rollBack({ id }: ListedDeploy): void {
    const { name: target } = this.info;
    call("rollback", { target, to: id }, { yes: "Roll back" }).then(() => {
      toast("good", `Rolled ${target} back to deploy ${id}.`);
    }, toastFailure);
  }

  private deployRow(deploy: ListedDeploy): Child[] {
    const { id, commit, dirty, by, current } = deploy;
    const { isReadonly, progress } = this.info;
    const hasMoved = current && (this.status?.changed_since ?? 0) > 0;
    const action = button("Roll back", () => this.rollBack(deploy), "small", `Roll back to ${id}`);
    action.disabled = progress?.state === "running";
    return [
      [h("code", "", id), current && badge("good", "Live")],
      commit
        ? [h("code", { title: commit }, commit.slice(0, 7)), dirty && badge("warn", "Uncommitted")]
        : h("span", "muted", "No commit"),
      time(deploy.time),
      by,
      !isReadonly && (!current || hasMoved) && action,
    ];
  }

  private healthBadge(): HTMLElement {
    if (this.failure && !this.status) return badge("bad", "Unreachable");
    if (this.health) return badge(...HEALTH[this.health.state]);
    return this.status ? badge("plain", "Not checked") : badge("busy", "Checking");
  }

  private draw(): void {
    const { info, status, deploys, health, failure } = this;
    const notes = [
      health?.state === "unhealthy" && h("pre", "error", health.detail),
      status?.lock && info.progress?.state !== "running" && h("p", "note", `Under way: ${status.lock}`),
      !!status?.changed_since &&
        h("p", "note", `${plural(status.changed_since, "file")} synced since the last deploy.`),
    ];
    fill(
      this.element,
      h(
        "header",
        "",
        h("h2", "", info.name),
        Object.assign(this.healthBadge(), { title: health?.detail ?? "" }),
        info.isReadonly && badge("plain", "Read-only"),
        h("code", "muted address", info.address),
        button("Refresh", () => this.refresh("clicked"), "small end", `Refresh ${info.name}`),
      ),
      failure && h("section", "", problem(failure)),
      status && h("section", "", h("div", "gauges", gauges(status)), notes),
      info.progress && progressPanel(info.progress),
      deploys?.length === 0 && h("section", "muted", "No healthy deploy yet."),
      !!deploys?.length &&
        table(
          "deploys",
          ["Deploy", "Commit", "When", "By", ""],
          deploys.map((each) => this.deployRow(each)),
        ),
    );
  }
}

/** A check that the gate or the human refused says nothing of the service. */
function notChecked(failure: Failure): undefined {
  toastFailure(failure);
}

export const targetsView: View = (signal) => {
  const list = h("div", "stack");
  const cards = new Map<string, TargetCard>();
  const timer = setInterval(() => {
    if (!document.hidden) for (const card of cards.values()) void card.refresh("timer");
  }, REFRESH_MS);
  signal.addEventListener("abort", () => clearInterval(timer));
  return {
    element: h("div", "", heading("Targets", "Each server's health, and the deploys that it can return to."), list),
    update({ targets }): void {
      for (const [name, card] of cards) {
        if (!targets.some((each) => each.name === name) && cards.delete(name)) card.element.remove();
      }
      for (const info of targets) {
        const card = cards.get(info.name) ?? new TargetCard(info, signal);
        if (!cards.has(info.name)) list.append(card.element);
        cards.set(info.name, card);
        card.update(info);
      }
    },
  };
};
