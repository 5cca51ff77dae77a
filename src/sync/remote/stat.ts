import { lines, type Script, sh } from "../../base/shell.ts";
import type { RemoteSnapshot } from "../model.ts";
import { parentOf, ROOT, withAncestors } from "../paths.ts";
import type { IsShared } from "../shared/match.ts";
import { isSettled, outlineOf, parseListing, type Signature } from "../signature.ts";
import { FOLDER, isFile, linkVersion } from "../version.ts";
import type { RemoteFolder } from "./remote-folder.ts";
import { GZIP, here, inBatches, onPaths } from "./scripts/words.ts";

/** Beyond so many paths, a listing is worth compressing. */
export const LONG_LISTING = 200;

/** Programs differ in how they print other names beside a hash. */
export function isPlainName(path: string): boolean {
  return !/[\\\n\r]/.test(path);
}

async function list({ session }: RemoteFolder, script: Script, isLong: boolean): Promise<Map<string, Signature>> {
  const inPlace = sh`[ -n "$missing" ] || { ${script}
}`;
  return parseListing(await session.ask(isLong ? sh`{ ${inPlace}; } | ${GZIP} -1` : inPlace));
}

/** Fills in the hashes and link targets of `paths`. */
export async function identify({ session }: RemoteFolder, snapshot: RemoteSnapshot, paths: string[]): Promise<void> {
  const isPlainFile = (path: string): boolean => isFile(snapshot.versions.get(path)) && isPlainName(path);
  const others = paths.filter((path) => !isPlainFile(path));
  const readOther = (path: string): Script =>
    sh`printf '\0'; ${isFile(snapshot.versions.get(path)) ? sh`$sum <` : sh`readlink`} ${here(path)}`;
  const script = lines(sh`date +%s`, onPaths(sh`$sum`, paths.filter(isPlainFile)), ...others.map(readOther));
  const reply = await session.ask(sh`{ ${script}
:; } 2>/dev/null`);
  const [hashes = "", ...answers] = reply.toString().split("\0");
  const complete = (path: string, content: string): unknown =>
    snapshot.versions.set(path, snapshot.versions.get(path) + content);
  for (const [, hash = "", path = ""] of hashes.matchAll(/(?<=\n)([0-9a-f]{64}) [ *]?\.\/([^\n]*)/g))
    complete(path, hash);
  others.forEach((path, index) => {
    const answer = answers[index] ?? "";
    complete(path, isFile(snapshot.versions.get(path)) ? answer.slice(0, 64) : answer.replace(/\n$/, ""));
  });
  const now = Number.parseInt(hashes, 10);
  for (const path of paths) if (!isSettled(snapshot.signatures.get(path) ?? "", now)) snapshot.racy.add(path);
}

/**
 * Finds out what `paths` and the ledger's own hold on the server. It asks only what the handshake
 * and the cached signatures leave open, so an untouched server costs no round trip. A `shared` file is not hashed.
 */
export async function statRemote(remote: RemoteFolder, paths: string[], isShared?: IsShared): Promise<RemoteSnapshot> {
  const ledger = await remote.ledger();
  const { known } = remote;
  const { root } = await remote.session.handshake;
  const snapshot: RemoteSnapshot = { versions: new Map(), signatures: new Map(), racy: new Set(), root };
  if (await remote.isEmpty()) return snapshot;
  const intact = await remote.isIntact();
  const seen = new Map(intact ? known.signatures : []);
  const unseen = [
    ...new Set([...ledger.files.keys(), ...withAncestors([...ledger.unfinished.keys(), ...paths])]),
  ].filter((path) => !seen.has(path));
  if (unseen.length > 0) {
    for (const entry of await list(remote, onPaths(sh`look`, unseen), unseen.length > LONG_LISTING)) seen.set(...entry);
  }
  // What lies behind a symlink is not in remote_path, whatever `stat` found there.
  const reachable = new Map([[ROOT, true]]);
  const isOpen = (folder: string): boolean => {
    if (!reachable.has(folder))
      reachable.set(folder, outlineOf(seen.get(folder) ?? "") === FOLDER && isOpen(parentOf(folder)));
    return reachable.get(folder) as boolean;
  };
  const unknown: string[] = [];
  for (const [path, signature] of seen) {
    if (!isOpen(parentOf(path))) continue;
    const isProven = known.signatures.get(path) === signature && !known.racy.has(path);
    const version = (isProven && ledger.files.get(path)) || outlineOf(signature);
    snapshot.versions.set(path, version);
    snapshot.signatures.set(path, signature);
    if (!isProven && (isFile(version) || version === linkVersion("")) && !isShared?.(path, false)) unknown.push(path);
  }
  if (unknown.length > 0) await identify(remote, snapshot, unknown);
  return snapshot;
}

/** Adds to the snapshot those of the paths that exist, without their hashes. */
export async function statMore(remote: RemoteFolder, snapshot: RemoteSnapshot, paths: string[]): Promise<void> {
  const isReachable = (path: string): boolean =>
    parentOf(path) === ROOT || snapshot.versions.get(parentOf(path)) === FOLDER;
  const unseen = [...new Set(paths)].filter((path) => !snapshot.versions.has(path) && isReachable(path));
  if (unseen.length === 0) return;
  for (const [path, signature] of await list(remote, onPaths(sh`look`, unseen), false)) {
    snapshot.versions.set(path, outlineOf(signature));
    snapshot.signatures.set(path, signature);
  }
}

/**
 * Adds to the snapshot all that is in `folders`, a level a round trip, so that it never enters what `skip` rules out.
 * Gives the skipped paths.
 */
export async function explore(
  remote: RemoteFolder,
  snapshot: RemoteSnapshot,
  folders: string[],
  skip: (path: string, isFolder: boolean) => boolean = () => false,
): Promise<string[]> {
  const skipped: string[] = [];
  const listed = new Set(folders);
  for (let level = folders; level.length > 0; ) {
    const find = (batch: string[]): Script =>
      sh`find ${batch} -mindepth 1 -maxdepth 1 -exec stat $as "$long" {} + 2>/dev/null`;
    const starts = level.map((folder) => (folder === ROOT ? ROOT : here(folder)));
    const listing = await list(remote, inBatches(starts, find), true);
    level = [];
    for (const [path, signature] of listing) {
      const version = outlineOf(signature);
      // A name that is not UTF-8 could not be handed back to the server.
      if (skip(path, version === FOLDER) || (path.includes("\ufffd") && !snapshot.versions.has(path))) {
        skipped.push(path);
        continue;
      }
      if (version === FOLDER && !listed.has(path)) level.push(path);
      if (snapshot.versions.has(path)) continue;
      snapshot.versions.set(path, version);
      snapshot.signatures.set(path, signature);
    }
  }
  return skipped;
}
