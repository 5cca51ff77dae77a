import { type Script, sh } from "../base/shell.ts";
import { foldersOf, inPlaceAt } from "../config/folders.ts";
import type { Context } from "../transport/context.ts";
import { scanProject } from "./local/scan.ts";
import { withRemoteFolder } from "./remote/remote-folder.ts";
import { CLAIMS } from "./remote/scripts/lock.ts";
import { locateScript } from "./remote/scripts/store.ts";
import { statRemote } from "./remote/stat.ts";
import { STORE_VERSION, type Summary } from "./store/ledger/format.ts";
import type { DeployLabel } from "./store/ledger/ledger.ts";
import { contentOf, isFile } from "./version.ts";

export interface DeployStatus {
  /** The last healthy deploy. */
  deploy: DeployLabel | null;
  /** Files that were synced since, and that a rollback would take back. */
  changed_since: number;
  /** Who holds the lock, such as "deploy by dev@laptop". */
  lock: string | null;
}

/** Changes nothing, needs no particular folder and never exits the shell. Give its output to `parseDeployStatus`. */
export function deployStatusScript(context: Pick<Context, "project" | "target">): Script {
  return sh`(lock=
${locateScript(context)}
${CLAIMS}
if read -r summary <"$store/summary"; then printf 'summary %s\n' "$summary"; fi
if rival; then printf 'lock %s\n' "$holder"; fi
) 2>/dev/null`;
}

function readSummary(text = ""): Summary | undefined {
  try {
    const summary = JSON.parse(text) as Summary;
    return summary.v === STORE_VERSION ? summary : undefined;
  } catch {
    return undefined;
  }
}

export function parseDeployStatus(output: string): DeployStatus {
  const summary = readSummary(/^summary (.*)$/m.exec(output)?.[1]);
  const lock = /^lock (.+)$/m.exec(output)?.[1] ?? null;
  return { deploy: summary?.deploy ?? null, changed_since: summary?.changed ?? 0, lock };
}

/**
 * The SHA-256 of each of the project's files as it is on the server now, by path. A link gives `link:` and its
 * target. Where we have never synced, the project's own paths say which files those are.
 */
export function deployedHashes(context: Context): Promise<Map<string, string>> {
  const live = { ...context, target: inPlaceAt(context.target, foldersOf(context.target).live) };
  return withRemoteFolder(live, {}, async (remote) => {
    const { files } = await remote.ledger();
    const entries = files.size > 0 ? [] : scanProject(context.project, context.target).entries;
    const { versions } = await statRemote(
      remote,
      entries.map(({ path }) => path),
    );
    const hashes = new Map<string, string>();
    for (const [path, version] of versions) {
      if (isFile(version)) hashes.set(path, contentOf(version));
      else if (version.startsWith("l")) hashes.set(path, `link:${contentOf(version)}`);
    }
    return hashes;
  });
}
