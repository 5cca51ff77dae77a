import { withRemoteFolder } from "../sync/remote/remote-folder.ts";
import { type DeployLabel, labelOf } from "../sync/store/ledger/ledger.ts";
import type { Context } from "../transport/context.ts";
import { parseReleaseState, releaseStateScript } from "./release-state.ts";
import { formatRows } from "./rows.ts";

export interface ListedDeploy extends Omit<DeployLabel, "commit"> {
  commit: string | null;
  current: boolean;
}

const SHORT_COMMIT = 7;

/** Such as `1a2b3c4 (dirty)`; empty for a project outside git. */
export function describeCommit({ commit, dirty }: { commit?: string | null; dirty?: boolean }): string {
  return commit ? `${commit.slice(0, SHORT_COMMIT)}${dirty ? " (dirty)" : ""}` : "";
}

function listed(deploy: DeployLabel, current: boolean): ListedDeploy {
  return { ...labelOf(deploy), commit: deploy.commit ?? null, current };
}

/** The healthy deploys that the server still has, the latest first. Changes nothing. */
export function listDeploys(context: Context): Promise<ListedDeploy[]> {
  return withRemoteFolder(context, { deferDriftCheck: true }, async (remote) => {
    if (context.target.releases === undefined) {
      const { deploys } = await remote.ledger();
      return deploys.toReversed().map((deploy, index) => listed(deploy, index === 0));
    }
    const { deploys, current } = parseReleaseState(`${await remote.session.ask(releaseStateScript(context.target))}`);
    return deploys.toReversed().map((deploy) => listed(deploy, deploy.release === current));
  });
}

export function formatDeploys(deploys: ListedDeploy[]): string {
  if (deploys.length === 0) return "No healthy deploy yet.";
  const rows = deploys.map((deploy) => [
    deploy.id,
    deploy.time.replace(/\.\d+/, ""),
    deploy.by,
    describeCommit(deploy) || "-",
    deploy.current ? "current" : "",
  ]);
  return formatRows([["ID", "TIME", "BY", "COMMIT", ""], ...rows]);
}
