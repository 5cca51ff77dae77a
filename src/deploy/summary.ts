import type { Target } from "../config/types.ts";
import { describeCommit } from "../inspect/deploys.ts";
import type { DeployResult } from "./deployment.ts";

/** Such as ` Commit 1a2b3c4 (dirty).`, to follow a sentence. Empty outside git. */
export function commitSentence(result: Pick<DeployResult, "commit" | "dirty">): string {
  return result.commit ? ` Commit ${describeCommit(result)}.` : "";
}

export function deployedText({ name, restartCmd, slots, releases }: Target, result: DeployResult): string {
  const isIdle = !restartCmd && !slots && releases === undefined;
  return `Deployed to ${name}.${commitSentence(result)}${isIdle ? " It has no restart_cmd, so nothing was restarted." : ""}`;
}
