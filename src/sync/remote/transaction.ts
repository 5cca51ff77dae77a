import { lines, type Script, sh } from "../../base/shell.ts";
import type { BackupKind, FileChange, Plan } from "../model.ts";
import { modeOf, ownerOf } from "../signature.ts";
import { advanced, type Ledger, type LedgerRecord, type Versions } from "../store/ledger/ledger.ts";
import type { Earlier } from "../store/ledger/undo.ts";
import { FOLDER, hasSameContent, isFile, isLink, SPECIAL } from "../version.ts";
import type { RemoteFolder } from "./remote-folder.ts";
import { accessScript } from "./scripts/access.ts";
import { planCheck } from "./scripts/checks.ts";
import { keepingScript, pruneBackupsScript } from "./scripts/keeping.ts";
import {
  appendScript,
  listsScript,
  rewriteScript,
  SHOW_LEDGER_SIGNATURE,
  summaryScript,
  sweepScript,
} from "./scripts/ledger-script.ts";
import { STILL_LOCKED } from "./scripts/lock.ts";
import { placingScript } from "./scripts/placing.ts";
import type { Printer } from "./scripts/printing.ts";
import { stagingScript } from "./scripts/staging.ts";
import { GZIP, here, onPaths } from "./scripts/words.ts";
import { LONG_LISTING } from "./stat.ts";
import type { Patch } from "./upload/payload.ts";

/** After so many records the stored ledger is written afresh. */
const LONGEST_LEDGER = 200;

/**
 * Only the first change since the last healthy deploy is journaled, and none that just puts back what the server lost.
 * An edit made there is journaled, and by a deploy in place of an older version: it is what the site was running on.
 */
function toJournal({ changes, ledger: { files, pending }, journaled, deploying }: Plan): FileChange[] {
  const isJournaled = ({ path, found, desired }: FileChange): boolean => {
    if (desired?.claim === "drop") return false;
    const synced = files.get(path);
    const isEdit =
      synced !== undefined && found !== synced && (isFile(found) || isLink(found)) && !hasSameContent(found, synced);
    if (pending.has(path)) return !!deploying && isEdit && pending.get(path) !== null;
    return isEdit || desired === undefined || desired.version === undefined || desired.version !== synced;
  };
  return journaled ? changes.filter(isJournaled) : [];
}

function changeRecord({ changes, ledger, snapshot, author }: Plan, journal: FileChange[], kept: string): LedgerRecord {
  const before = journal.map(({ path, found }): [string, Earlier | null] => {
    if (found === undefined || found === SPECIAL) return [path, null];
    const ours = ledger.files.has(path);
    const earlier: Earlier = { version: found, kept, ours };
    if (found === FOLDER) earlier.mode = modeOf(snapshot.signatures.get(path) ?? "") & 0o7777;
    else if (ours && !hasSameContent(found, ledger.files.get(path))) earlier.edited = true;
    return [path, earlier];
  });
  const after: Versions = changes
    .filter(({ desired }) => desired?.claim !== "keep")
    .map(({ path, desired }) => [path, desired?.claim ? null : (desired?.version ?? null)]);
  return { type: "change", before, after, ...(author && { author }) };
}

/** The paths that are known to hold the ledger's version afterwards. What a rollback restores is checked next time. */
export function writtenPaths({ changes }: Plan): string[] {
  return changes.filter(({ desired }) => desired && !desired.claim && !desired.source.earlier).map(({ path }) => path);
}

/** The usual edit, which leaves the server's lists of paths as they are. */
function keepsPaths({ changes, notes, ledger }: Plan): boolean {
  const isEdit = ({ path, desired }: FileChange): boolean =>
    desired?.kind === "file" && !desired.claim && isFile(ledger.files.get(path));
  return notes.length === 0 && changes.every(isEdit);
}

/** Prints the ledger's signature and the new signatures, which the next sync expects to find. */
function listingScript(written: string[], { files }: Ledger): Script {
  if (written.length <= LONG_LISTING) return sh`${SHOW_LEDGER_SIGNATURE} ${written.map(here)}`;
  return sh`${SHOW_LEDGER_SIGNATURE}; { ${written.length > files.size / 2 ? sh`look_at_all` : onPaths(sh`look`, written)}; } | ${GZIP} -1`;
}

interface Transaction {
  id: string;
  /** Of this change's folder among each kind of backup. */
  name: string;
  patches: Patch[];
  /** The ledger that the server's lists of paths are known to match. */
  listed: Ledger | undefined;
  print: Printer;
  /** Gives a command that runs a script which is rarely needed, without the shell reading it otherwise. */
  defer: (script: Script) => Script;
}

/**
 * The script prints a NUL before it moves anything, and the listing after.
 * Nothing in `remote_path` changes before all is staged, checked and saved. From the first write on, signals are
 * ignored; should the shell be killed even so, the `change` record tells the next sync or rollback what is in doubt.
 */
export function transact(
  remote: RemoteFolder,
  plan: Plan,
  { id, name, patches, listed, print, defer }: Transaction,
): { script: Script; records: LedgerRecord[]; next: Ledger } {
  const { ledger: stored, ledgerSignature } = remote.known;
  const journal = toJournal(plan);
  const change = plan.changes.length > 0 ? [changeRecord(plan, journal, id)] : [];
  const done: LedgerRecord[] = change.length > 0 ? [{ type: "done" }, ...plan.closing] : [];
  const compacts = remote.needsRewrite || stored.length > LONGEST_LEDGER;
  const next = advanced({ ...plan.ledger, length: compacts ? plan.notes.length : plan.ledger.length }, [
    ...change,
    ...done,
  ]);
  const backedUpIn = (backup: BackupKind): FileChange[] => plan.changes.filter((each) => each.backup === backup);
  const script = lines(
    stagingScript(plan, patches),
    accessScript(plan, ledgerSignature ? ownerOf(ledgerSignature) : undefined, defer),
    planCheck(plan),
    STILL_LOCKED,
    sh`trap '' HUP INT PIPE TERM`,
    compacts && rewriteScript(stored, print),
    keepingScript([
      [`kept/${id}`, journal.filter(({ found }) => found !== undefined && found !== FOLDER && found !== SPECIAL)],
      [`backups/${name}`, backedUpIn("backups")],
      [`displaced/${name}`, backedUpIn("displaced")],
    ]),
    !(listed && keepsPaths(plan)) && listsScript(listed, next, print),
    appendScript([...plan.notes, ...change], print),
    sh`printf '\0'`,
    placingScript(plan),
    appendScript(done),
    listingScript(writtenPaths(plan), next),
    sh`[ ! -d "$stage" ] || rm -rf "$stage"`,
    pruneBackupsScript(backedUpIn("backups").map(({ path }) => path)),
    sweepScript(listed, next),
    summaryScript(next),
  );
  return { script, records: [...plan.notes, ...change, ...done], next };
}
