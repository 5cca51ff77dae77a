import { restartNote } from "../config/restarts.ts";
import type { Target } from "../config/types.ts";
import { describeCommit } from "../inspect/deploys.ts";
import type { DeployResult } from "./deployment.ts";

/** Such as ` Commit 1a2b3c4 (dirty).`, to follow a sentence. Empty outside git. */
export function commitSentence(result: Pick<DeployResult, "commit" | "dirty">): string {
  return result.commit ? ` Commit ${describeCommit(result)}.` : "";
}

export function deployedText(target: Target, result: DeployResult): string {
  return `Deployed to ${target.name}.${commitSentence(result)}${restartNote([target])}`;
}
