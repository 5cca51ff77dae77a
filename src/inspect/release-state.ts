import { BridgeError } from "../base/errors.ts";
import { remotePath, type Script, sh } from "../base/shell.ts";
import type { Target } from "../config/types.ts";
import type { DeployRecord } from "../sync/store/ledger/ledger.ts";

// A release is known by the text of a `current` link that leads to it: `releases/NAME` for ours, `.` for a site that was
// deployed in place, and anything else for what another tool left.

export interface ReleaseRecord extends DeployRecord {
  release: string;
  /** What was live before it. */
  previous?: string | undefined;
}

export interface ReleaseState {
  /** The healthy deploys whose folders exist, oldest first. */
  deploys: ReleaseRecord[];
  current: string | undefined;
  /** The last release that was live and healthy. After a failed or interrupted deploy, `current` may be another. */
  healthy: string | undefined;
  /** The slot that has the traffic. */
  port: number | undefined;
  /** The release of each slot that was started, and has not been stopped. */
  slots: Map<number, string>;
  /** A switch began and did not succeed, so the traffic may be on either slot. */
  isSwitching: boolean;
}

export const HISTORY_VERSION = 1;
export const IN_PLACE = ".";

/** In a script that has `$store`. */
const RELEASE_STATE: Script = sh`"$store/releases"`;

/** Prints a line for each fact. It needs `$store`, and changes nothing. */
export function releaseStateScript(target: Target): Script {
  return sh`(root=${remotePath(target.remotePath)}
[ ! -d "$root/current" ] || printf 'current %s\n' "$(readlink "$root/current")"
for folder in "$root"/releases/*/; do folder=\${folder%/}; printf 'folder releases/%s\n' "\${folder##*/}"; done
for file in ${RELEASE_STATE}/made/*; do printf 'made releases/%s\n' "\${file##*/}"; done
for file in ${RELEASE_STATE}/*; do
  [ ! -f "$file" ] || { IFS= read -r line <"$file"; printf '%s %s\n' "\${file##*/}" "$line"; }
done
) 2>/dev/null`;
}

function readHistory(text = "{}"): ReleaseRecord[] {
  let history: { v?: number; deploys?: ReleaseRecord[] };
  try {
    history = JSON.parse(text) ?? {};
  } catch {
    return [];
  }
  if ((history.v ?? 0) <= HISTORY_VERSION) return Array.isArray(history.deploys) ? history.deploys : [];
  throw new BridgeError("A newer remote-bridge has deployed to this folder, and this one cannot read its records.", {
    code: "newer_format",
    hint: "Upgrade remote-bridge on this machine.",
  });
}

export function parseReleaseState(output: string): ReleaseState {
  const facts = [...output.matchAll(/^(\S+) (.*)$/gm)].map(([, key = "", value = ""]) => [key, value] as const);
  const fact = (name: string): string | undefined => facts.find(([key]) => key === name)?.[1] || undefined;
  const folders = new Set(facts.flatMap(([key, value]) => (key === "folder" ? [value] : [])));
  const existing = (release: string | undefined): string | undefined =>
    release?.startsWith("releases/") && !folders.has(release) ? undefined : release;
  const deploys = readHistory(fact("history")).filter(({ release }) => folders.has(release));
  const current = fact("current");
  // What someone else made live is taken to serve well.
  const isForeign = current !== undefined && !facts.some(([key, value]) => key === "made" && value === current);
  return {
    deploys: deploys.map((deploy) => ({ ...deploy, previous: existing(deploy.previous) })),
    current,
    healthy: isForeign ? current : existing(fact("healthy")),
    port: Number(fact("port")) || undefined,
    slots: new Map(facts.flatMap(([key, value]) => (/^slot-\d+$/.test(key) ? [[Number(key.slice(5)), value]] : []))),
    isSwitching: fact("switching") !== undefined,
  };
}

export function recordOf({ deploys }: ReleaseState, release: string | undefined): ReleaseRecord | undefined {
  return deploys.find((deploy) => deploy.release === release);
}
