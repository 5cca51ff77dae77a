import type { Caller } from "../base/caller.ts";
import type { KeepReason, Plan } from "./model.ts";
import { isBelow } from "./paths.ts";
import type { LostAccess } from "./remote/scripts/access.ts";
import { warnOf } from "./report.ts";
import { databaseOf } from "./shared/kinds.ts";
import { sharedPattern } from "./shared/match.ts";
import { hasSameContent } from "./version.ts";

const MOST_SUGGESTED = 10;
const MOST_NAMED = 20;

const SENTENCES: Partial<Record<KeepReason, (files: string) => string>> = {
  database: (files) => `Kept ${files} of a database, since the server's copy is not the one that was sent`,
  secret: (files) => `Kept ${files} of secrets or settings, since the server's copy is not the one that was sent`,
  link: (files) => `Kept ${files.replace("file", "link")} that the server has in place of a folder`,
  changed_repeatedly: (files) => `Kept ${files} that the server has changed more than once`,
};

/** Whether a warning is one that every sync repeats until it is settled. */
export function isAboutKept(message: string): boolean {
  return /^(Kept|Not placing|So the project's version) /.test(message);
}

/** Tells what stayed as the server has it, and how to settle that for good. A rollback has no `--overwrite`. */
export function warnOfKept(caller: Caller, { kept, withheld, ledger }: Plan, { isRollback = false } = {}): void {
  if (kept.length === 0) return;
  const pathsFor = (...reasons: string[]): string[] =>
    kept.filter(({ reason }) => reasons.includes(reason)).map(({ path }) => path);
  const reasons = Object.entries(SENTENCES).filter(([reason]) => pathsFor(reason).length > 0);
  const patterns = new Set(pathsFor(...Object.keys(SENTENCES)).map((path) => sharedPattern(databaseOf(path) ?? path)));
  const entries = [...patterns].slice(0, MOST_SUGGESTED).map((pattern) => JSON.stringify(pattern));
  const other = isRollback
    ? ""
    : "\n  `--overwrite` on `sync` or `deploy` makes the server follow the project instead, with a backup.";
  const advice = `To leave such paths to the server, add to the target: shared: [${entries.join(", ")}]${other}`;
  for (const [index, [reason, sentence]] of reasons.entries()) {
    warnOf(caller, pathsFor(reason), sentence, {
      advice: index === reasons.length - 1 ? advice : undefined,
      most: MOST_NAMED,
    });
  }
  const [links, busy] = [pathsFor("link"), new Set(pathsFor("changed_repeatedly"))];
  const unsent = withheld.filter(({ path, desired }) => {
    if (!desired || desired.kind === "folder" || isRollback) return false;
    return busy.has(path)
      ? !hasSameContent(desired.version, ledger.files.get(path))
      : links.some((link) => isBelow(link, path));
  });
  warnOf(
    caller,
    unsent.map(({ path }) => path),
    (files) => `So the project's version of ${files} is not sent`,
  );
  warnOf(
    caller,
    pathsFor("holds_kept"),
    (files) => `Not placing ${files}, as a folder of that name holds what is kept`,
  );
  warnOf(caller, pathsFor("edited"), (files) => `Leaving ${files} gone here but changed on the server`, {
    most: MOST_NAMED,
  });
  warnOf(
    caller,
    pathsFor("pulled", "not_sent"),
    (files) => `Kept ${files} gone here, but made on the server and not by a sync`,
    { most: MOST_NAMED },
  );
}

export function warnOfAccess(caller: Caller, { owner, group, acl }: LostAccess): void {
  const advice = "Check that the app can still use them.";
  warnOf(caller, owner, (files) => `Could not keep the owner of ${files}, which only root may set`, { advice });
  warnOf(caller, group, (files) => `Could not set the group of ${files}`, {
    advice: `${advice} Add the SSH user to that group, or make the folder setgid.`,
  });
  warnOf(caller, acl, (files) => `Could not keep the ACL of ${files}`, { advice });
}
