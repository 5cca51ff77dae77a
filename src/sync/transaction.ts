import { lines, type Script, sh } from "../transport/shell.ts";
import { advanced, type Earlier, type Ledger, type LedgerRecord, type Versions } from "./ledger/ledger.ts";
import type { Place } from "./place.ts";
import type { Change, Plan, Shelf } from "./plan.ts";
import type { Patch } from "./send/payload.ts";
import { planCheck } from "./server/checks.ts";
import { keepingScript, pruneBackupsScript } from "./server/keeping.ts";
import {
  appendScript,
  listsScript,
  SHOW_MARK,
  snapshotScript,
  summaryScript,
  sweepScript,
} from "./server/ledger-script.ts";
import { STILL_LOCKED } from "./server/lock.ts";
import { placingScript } from "./server/placing.ts";
import type { Printer } from "./server/printing.ts";
import { stagingScript } from "./server/staging.ts";
import { here, onPaths } from "./server/words.ts";
import { modeOf, ownerOf } from "./signature.ts";
import { LONG_LISTING } from "./survey.ts";
import { FOLDER, isFile, SPECIAL } from "./version.ts";

/** After so many records the stored ledger is written afresh. */
const LONGEST_LEDGER = 200;

/** Only the first change since the last healthy deploy is journaled, and none that puts our own version back. */
function toJournal({ changes, ledger, journaled }: Plan): Change[] {
  const isRepair = ({ path, wish }: Change): boolean => wish !== undefined && wish.version === ledger.files.get(path);
  return journaled ? changes.filter((change) => !ledger.pending.has(change.path) && !isRepair(change)) : [];
}

function changeRecord({ changes, ledger, view }: Plan, journal: Change[], kept: string): LedgerRecord {
  const before = journal.map(({ path, found }): [string, Earlier | null] => {
    if (found === undefined || found === SPECIAL) return [path, null];
    const ours = ledger.files.has(path);
    const earlier: Earlier = { version: found, kept, ours };
    if (found === FOLDER) earlier.mode = modeOf(view.signatures.get(path) ?? "") & 0o7777;
    else if (ours && found !== ledger.files.get(path)) earlier.edited = true;
    return [path, earlier];
  });
  const after: Versions = changes
    .filter(({ wish }) => wish?.claim !== "keep")
    .map(({ path, wish }) => [path, wish?.claim ? null : (wish?.version ?? null)]);
  return { type: "change", before, after };
}

/** The paths that are known to hold the ledger's version afterwards. What a rollback restores is checked next time. */
export function writtenPaths({ changes }: Plan): string[] {
  return changes.filter(({ wish }) => wish && !wish.claim && !wish.source.earlier).map(({ path }) => path);
}

/** The usual edit, which leaves the server's lists of paths as they are. */
function keepsPaths({ changes, notes, ledger }: Plan): boolean {
  const isEdit = ({ path, wish }: Change): boolean =>
    wish?.kind === "file" && !wish.claim && isFile(ledger.files.get(path));
  return notes.length === 0 && changes.every(isEdit);
}

/** Prints the ledger's mark and the new signatures, which the next sync expects to find. */
function listingScript(written: string[], { files }: Ledger): Script {
  if (written.length <= LONG_LISTING) return sh`${SHOW_MARK} ${written.map(here)}`;
  return sh`${SHOW_MARK}; { ${written.length > files.size / 2 ? sh`look_at_all` : onPaths(sh`look`, written)}; } | gzip -1`;
}

interface Transaction {
  id: string;
  /** Of this change's folder on each shelf. */
  name: string;
  patches: Patch[];
  /** The ledger that the server's lists of paths are known to match. */
  listed: Ledger | undefined;
  print: Printer;
}

/**
 * The script prints a NUL before it moves anything, and the listing after.
 * Nothing in `remote_path` changes before all is staged, checked and saved. From the first write on, signals are
 * ignored; should the shell be killed even so, the `change` record tells the next sync or rollback what is in doubt.
 */
export function transact(
  place: Place,
  plan: Plan,
  { id, name, patches, listed, print }: Transaction,
): { script: Script; records: LedgerRecord[]; next: Ledger } {
  const { ledger: stored, mark } = place.belief;
  const journal = toJournal(plan);
  const change = plan.changes.length > 0 ? [changeRecord(plan, journal, id)] : [];
  const done: LedgerRecord[] = change.length > 0 ? [{ type: "done" }] : [];
  const compacts = place.needsSnapshot || stored.length > LONGEST_LEDGER;
  const next = advanced({ ...plan.ledger, length: compacts ? plan.notes.length : plan.ledger.length }, [
    ...change,
    ...done,
  ]);
  const onShelf = (shelf: Shelf): Change[] => plan.changes.filter((each) => each.shelf === shelf);
  const script = lines(
    stagingScript(plan, patches, mark ? ownerOf(mark) : undefined),
    planCheck(plan),
    STILL_LOCKED,
    sh`trap '' HUP INT PIPE TERM`,
    compacts && snapshotScript(stored, print),
    keepingScript([
      [`kept/${id}`, journal.filter(({ found }) => found !== undefined && found !== FOLDER && found !== SPECIAL)],
      [`backups/${name}`, onShelf("backups")],
      [`displaced/${name}`, onShelf("displaced")],
    ]),
    !(listed && keepsPaths(plan)) && listsScript(listed, next, print),
    appendScript([...plan.notes, ...change], print),
    sh`printf '\0'`,
    placingScript(plan),
    appendScript(done),
    listingScript(writtenPaths(plan), next),
    sh`[ ! -d "$stage" ] || rm -rf "$stage"`,
    pruneBackupsScript(onShelf("backups").map(({ path }) => path)),
    sweepScript(listed, next),
    summaryScript(next),
  );
  return { script, records: [...plan.notes, ...change, ...done], next };
}
