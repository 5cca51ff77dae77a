import { type KeyPath, KeyProblem } from "./problems.ts";
import type { RawTarget } from "./schema.ts";
import type { DeploySettings, HealthCheck, Slots } from "./types.ts";

const DEFAULT_SECONDS = { timeout: 30, stableFor: 5, drain: 5 };
const PORT_VARIABLE = /^(https?:\/\/[^/?#]*):\$(?:PORT|\{PORT\})(?=[/?#]|$)/i;

function readHealthCheck({ health_check: raw, slots }: RawTarget, path: KeyPath): HealthCheck | undefined {
  if (!raw) return undefined;
  const { command, host } = raw;
  const problem = (key: string, message: string, hint: string): KeyProblem =>
    new KeyProblem([...path, key], message, hint);
  const times = {
    timeoutSeconds: raw.timeout ?? DEFAULT_SECONDS.timeout,
    stableSeconds: raw.stable_for ?? DEFAULT_SECONDS.stableFor,
  };
  if (!command === !raw.url)
    throw new KeyProblem(path, "health_check needs either url or command.", "Give exactly one.");
  if (command && host) throw problem("host", "health_check's host goes with a url.", "Remove it, or check a url.");
  if (command) return { command, ...times };
  const url = (raw.url ?? "").replace(PORT_VARIABLE, slots ? `$1:${slots.ports?.[0] ?? 80}` : "$&");
  if (!/^https?:\/\/\S+$/i.test(url) || !URL.canParse(url)) {
    throw problem("url", `"${url}" is not a web address.`, "Write it as http://127.0.0.1:3000/up.");
  }
  if (host && !/^([\w.-]+|\[[\da-f:]+\])(:\d+)?$/i.test(host)) {
    throw problem("host", `"${host}" is not a host name.`, "Write the name alone, as shop.example.com.");
  }
  return { url, ...(host && { host }), ...times };
}

function readSlots(raw: RawTarget, path: KeyPath): Slots | undefined {
  if (!raw.slots) return undefined;
  const { ports = [], drain: drainSeconds = DEFAULT_SECONDS.drain } = raw.slots;
  const rival = (["restart_cmd", "trial"] as const).find((key) => raw[key]?.trim());
  if (rival) throw new KeyProblem(path, `slots takes the place of ${rival}.`, `Remove ${rival}, or slots.`);
  if (!raw.releases) {
    throw new KeyProblem(path, "slots needs releases, so that each copy has its own files.", "Add `releases: 5`.");
  }
  if (ports.length !== 2 || ports[0] === ports[1]) {
    throw new KeyProblem([...path, "ports"], "slots needs two different ports.", "Write `ports: [3001, 3002]`.");
  }
  const command = (key: "start" | "switch" | "stop"): string => {
    const text = raw.slots?.[key]?.trim();
    if (!text) throw new KeyProblem(path, `slots has no ${key} command.`, "Give start, switch and stop.");
    return text;
  };
  return { ports, start: command("start"), switch: command("switch"), stop: command("stop"), drainSeconds };
}

/** The keys that say how a target is deployed. */
export function readDeploySettings(raw: RawTarget, path: KeyPath): DeploySettings {
  const slots = readSlots(raw, [...path, "slots"]);
  const healthCheck = readHealthCheck(raw, [...path, "health_check"]);
  const trial = raw.trial?.trim() || undefined;
  if ((trial || slots) && !healthCheck) {
    const key = trial ? "trial" : "slots";
    const hint = 'Add `health_check: { url: "http://127.0.0.1:3000/up" }`.';
    throw new KeyProblem([...path, key], `${key} needs a health_check, to tell whether the new version works.`, hint);
  }
  return {
    releases: raw.releases,
    beforeRestart: raw.before_restart ?? [],
    migrate: raw.migrate?.trim() || undefined,
    trial,
    restartCmd: raw.restart_cmd?.trim() || undefined,
    slots,
    healthCheck,
    afterDeploy: raw.after_deploy ?? [],
    stepTimeoutSeconds: raw.step_timeout,
    rollbackOnFailure: raw.rollback_on_failure ?? (healthCheck !== undefined || raw.releases !== undefined),
  };
}
