import type { DesiredEntry, FileChange, KeepReason } from "../model.ts";
import { ancestorsOf } from "../paths.ts";
import { isCode, isDataFolder, isUploadFolder } from "../shared/kinds.ts";
import type { LedgerRecord } from "../store/ledger/ledger.ts";
import { FOLDER, hasSameContent } from "../version.ts";
import { isServerEdit, type Ownership } from "./keep.ts";

/** Only what we sent may be removed, and what was found equal where the app does not write. */
export function reasonNotToRemove({ ledger, evidence }: Ownership, change: FileChange): KeepReason | undefined {
  const { path, found, desired, inTheWay } = change;
  const origin = ledger.provenance.origins.get(path);
  if (desired || inTheWay || origin === undefined) return undefined;
  if (hasSameContent(found, evidence.pulled.get(path))) return "pulled";
  const folders = found === FOLDER ? [...ancestorsOf(path), path] : ancestorsOf(path);
  const isWrittenTo = (folder: string): boolean =>
    isCode(path) ? isUploadFolder(folder) : isDataFolder(folder) || evidence.appFolders.has(folder);
  return origin === "server" || folders.some(isWrittenTo) ? "not_sent" : undefined;
}

/** Counts one more edit by the server for each path, or with `step` -1 one fewer. */
export function editNotes({ ledger }: Pick<Ownership, "ledger">, paths: string[], step = 1): LedgerRecord[] {
  const countOf = (path: string): number => Math.max((ledger.provenance.edits.get(path) ?? 0) + step, 0);
  const edits = paths.map((path): [string, number] => [path, countOf(path)]);
  return edits.length > 0 ? [{ type: "provenance", origins: [], edits }] : [];
}

/**
 * Of the entries that are equal at both ends without our having sent them, marks those that the server made: what
 * was pulled, an edit of the server's, and a file other than source that has appeared there since the first sync.
 */
export function originNotes(ownership: Ownership, met: DesiredEntry[]): LedgerRecord[] {
  const { ledger, evidence } = ownership;
  const isServerMade = ({ path, version, kind }: DesiredEntry): boolean => {
    if (kind === "folder" || hasSameContent(version, ledger.files.get(path))) return false;
    if (hasSameContent(version, evidence.pulled.get(path))) return true;
    return ledger.files.has(path) ? isServerEdit(ownership, path) : ledger.files.size > 0 && !isCode(path);
  };
  const paths = met.filter(isServerMade).map(({ path }) => path);
  if (paths.length === 0) return [];
  return [
    { type: "provenance", origins: paths.map((path) => [path, "server"]), edits: [] },
    ...editNotes(ownership, paths),
  ];
}
