import { lines, sh } from "../../base/shell.ts";
import type { DesiredEntry, Plan } from "../model.ts";
import { caseCollisions, sparing } from "../plan/case-collisions.ts";
import type { RemoteFolder } from "./remote-folder.ts";
import { here } from "./scripts/words.ts";

/** Where a file system ignores case, as on macOS, removing `Readme` after a rename would remove `README`. */
export async function spareCaseCollisions<P extends Plan>(
  remote: RemoteFolder,
  plan: P,
  entries: DesiredEntry[],
): Promise<P> {
  const { signatures } = plan.snapshot;
  const pairs = caseCollisions(plan, entries).filter(([one, other]) => signatures.get(one) === signatures.get(other));
  if (pairs.length === 0) return plan;
  const tests = pairs.map(([one, other]) => sh`[ ${here(one)} -ef ${here(other)} ]; printf $?`);
  const answers = (await remote.session.ask(lines(...tests))).toString();
  return sparing(plan, new Set(pairs.filter((_, index) => answers[index] === "0").map(([removed]) => removed)));
}
