import { lines, sh } from "../../base/shell.ts";
import type { Evidence, FileChange, Plan, RemoteSnapshot, SyncScope } from "../model.ts";
import { ancestorsOf, parentOf } from "../paths.ts";
import { missedBy } from "../plan/checkouts.ts";
import { dataKindOf } from "../plan/keep.ts";
import {
  databaseOf,
  HEAD_BYTES,
  isCode,
  journalsOf,
  kindByContent,
  kindByName,
  mayBeDatabase,
} from "../shared/kinds.ts";
import { sizeOf } from "../signature.ts";
import { parseLedger } from "../store/ledger/format.ts";
import type { Ledger } from "../store/ledger/ledger.ts";
import { contentOf, isFile, isLink } from "../version.ts";
import type { RemoteFolder } from "./remote-folder.ts";
import { GZIP, here } from "./scripts/words.ts";
import { explore, identify, statMore } from "./stat.ts";

// What the server is asked about the files that a plan would replace or remove, and that we may not have sent.

/** Each costs the server a process. */
const MOST_OPENED = 500;
const LARGEST_KEY_BYTES = 20_000;
/** A larger file that only the server has is saved without a hash. */
const LARGEST_HASHED_BYTES = 50_000_000;

const sizeAt = ({ signatures }: RemoteSnapshot, path: string): number => sizeOf(signatures.get(path) ?? "");

async function readKinds(
  { session }: RemoteFolder,
  snapshot: RemoteSnapshot,
  paths: string[],
  evidence: Evidence,
): Promise<void> {
  const isWorthOpening = (path: string): boolean => {
    const size = sizeAt(snapshot, path);
    const mayBeKey = size > 100 && size < LARGEST_KEY_BYTES && /(^|\/)\.?[^./]+$|\.(json|txt)$/.test(path);
    return isFile(snapshot.versions.get(path)) && !kindByName(path) && (mayBeDatabase(size) || mayBeKey);
  };
  const files = paths
    .filter(isWorthOpening)
    .sort((left, right) => sizeAt(snapshot, right) - sizeAt(snapshot, left))
    .slice(0, MOST_OPENED);
  const links = paths.filter((path) => isLink(snapshot.versions.get(path)));
  if (files.length + links.length === 0) return;
  const divider = crypto.randomUUID();
  const script = lines(
    sh`start_of() { printf ${divider}; dd if="$1" bs=${HEAD_BYTES} count=1 2>/dev/null || :; }`,
    ...links.map((path) => sh`[ -d ${here(path)} ]; printf $?`),
    ...files.map((path) => sh`start_of ${here(path)}`),
  );
  const [answers = "", ...heads] = (await session.ask(script)).toString("latin1").split(divider);
  for (const [index, path] of links.entries()) if (answers[index] === "0") evidence.folderLinks.add(path);
  for (const [index, path] of files.entries()) {
    const kind = kindByContent(heads[index] ?? "");
    if (kind) evidence.kinds.set(path, kind);
  }
}

/** Clones in folders of different names, and with no `project_name`, each have a ledger of their own. */
async function otherLedgers({ session }: RemoteFolder): Promise<Ledger[]> {
  const reply = await session.ask(sh`for other in "\${store%/*}"/@*/ledger; do
  [ "$other" = "$store/ledger" ] || [ ! -f "$other" ] || { printf '\0'; cat "$other"; }
done | ${GZIP} -1`);
  const texts = Buffer.from(Bun.gunzipSync(new Uint8Array(reply)))
    .toString()
    .split("\0");
  return texts.flatMap((text) => {
    try {
      return parseLedger(text) ?? [];
    } catch {
      // A newer format says nothing that we could use.
      return [];
    }
  });
}

/** A folder that holds what no sync knows of, and no rule leaves out, is one that the app writes to. */
async function findAppFolders(
  remote: RemoteFolder,
  { ledger, snapshot }: Plan,
  paths: string[],
  scope: SyncScope,
  evidence: Evidence,
): Promise<void> {
  await explore(remote, snapshot, [...new Set(paths.flatMap(ancestorsOf))], (path, isFolder) => {
    if (!ledger.files.has(path) && !scope.isIgnored(path, isFolder)) evidence.appFolders.add(parentOf(path));
    return true;
  });
}

/** Adds to `evidence`, and to the plan's snapshot. It takes one round trip, and one more for a database's journals. */
export async function askServer(
  remote: RemoteFolder,
  plan: Plan,
  changes: FileChange[],
  evidence: Evidence,
  scope?: SyncScope,
): Promise<void> {
  const { snapshot } = plan;
  const { files, provenance } = plan.ledger;
  const held = changes.filter(({ found }) => isFile(found) || isLink(found));
  const theirs = held.filter(({ path, found }) => found !== files.get(path)).map(({ path }) => path);
  const adopted = held.filter(({ path }) => provenance.origins.has(path));
  const leaving = adopted.filter(({ path, desired }) => !desired && !isCode(path)).map(({ path }) => path);
  const unhashed = theirs.filter(
    (path) => contentOf(snapshot.versions.get(path) ?? "") === "" && sizeAt(snapshot, path) <= LARGEST_HASHED_BYTES,
  );
  const [others] = await Promise.all([
    theirs.length > 0 ? otherLedgers(remote) : [],
    readKinds(remote, snapshot, [...new Set([...theirs, ...adopted.map(({ path }) => path)])], evidence),
    unhashed.length > 0 && identify(remote, snapshot, unhashed),
    scope && findAppFolders(remote, plan, leaving, scope, evidence),
  ]);
  for (const other of others) {
    const missedAt = missedBy(other, remote.author);
    const sentByIt = theirs.filter((path) => other.files.get(path) === snapshot.versions.get(path));
    for (const path of sentByIt) evidence.otherProjects.set(path, missedAt(path));
  }
  const databases = changes
    .filter(({ path }) => dataKindOf(evidence, path) === "database")
    .map(({ path }) => databaseOf(path) ?? path);
  await statMore(
    remote,
    snapshot,
    databases.flatMap((path) => [path, ...journalsOf(path)]),
  );
}
