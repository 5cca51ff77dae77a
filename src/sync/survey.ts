import { lines, type Script, sh } from "../transport/shell.ts";
import type { Belief } from "./belief.ts";
import type { ByPath } from "./by-path.ts";
import { ancestorsOf, parentOf, ROOT } from "./paths.ts";
import type { Place } from "./place.ts";
import { here, inBatches, onPaths } from "./server/words.ts";
import { isSettled, outlineOf, parseListing, type Signature } from "./signature.ts";
import { FOLDER, isFile, linkVersion, type Version } from "./version.ts";

/** Beyond so many paths, a listing is worth compressing. */
export const LONG_LISTING = 200;

/** The server as it is, as far as we have looked. A path that is missing here is missing there. */
export interface View {
  versions: ByPath<Version>;
  signatures: ByPath<Signature>;
  unsettled: Set<string>;
  root: Signature;
}

/** The signature of the nearest folder above `path` that the server has. */
export function enclosingSignature(view: View, path: string): Signature {
  const parent = parentOf(path);
  if (parent === ROOT) return view.root;
  return (view.versions.get(parent) === FOLDER && view.signatures.get(parent)) || enclosingSignature(view, parent);
}

/** The server as it is if nobody has touched it. */
export function assumedView({ ledger, signatures, unsettled, root }: Belief): View {
  return { versions: ledger.files, signatures, unsettled, root };
}

/** Programs differ in how they print other names beside a hash. */
export function isPlainName(path: string): boolean {
  return !/[\\\n\r]/.test(path);
}

async function list({ session }: Place, script: Script, isLong: boolean): Promise<Map<string, Signature>> {
  const inPlace = sh`[ -n "$missing" ] || { ${script}
}`;
  return parseListing(await session.ask(isLong ? sh`{ ${inPlace}; } | gzip -1` : inPlace));
}

/** Fills in the hashes and link targets of `paths`. */
async function identify({ session }: Place, view: View, paths: string[]): Promise<void> {
  const isPlainFile = (path: string): boolean => isFile(view.versions.get(path)) && isPlainName(path);
  const others = paths.filter((path) => !isPlainFile(path));
  const readOther = (path: string): Script =>
    sh`printf '\0'; ${isFile(view.versions.get(path)) ? sh`$sum <` : sh`readlink`} ${here(path)}`;
  const script = lines(sh`date +%s`, onPaths(sh`$sum`, paths.filter(isPlainFile)), ...others.map(readOther));
  const reply = await session.ask(sh`{ ${script}
:; } 2>/dev/null`);
  const [hashes = "", ...answers] = reply.toString().split("\0");
  const complete = (path: string, content: string): unknown =>
    view.versions.set(path, view.versions.get(path) + content);
  for (const [, hash = "", path = ""] of hashes.matchAll(/(?<=\n)([0-9a-f]{64}) [ *]?\.\/([^\n]*)/g))
    complete(path, hash);
  others.forEach((path, index) => {
    const answer = answers[index] ?? "";
    complete(path, isFile(view.versions.get(path)) ? answer.slice(0, 64) : answer.replace(/\n$/, ""));
  });
  const now = Number.parseInt(hashes, 10);
  for (const path of paths) if (!isSettled(view.signatures.get(path) ?? "", now)) view.unsettled.add(path);
}

/**
 * Finds out what `paths` and the ledger's own hold on the server. It asks only what the greeting
 * and the remembered signatures leave open, so an untouched server costs no round trip.
 */
export async function survey(place: Place, paths: string[]): Promise<View> {
  const ledger = await place.ledger();
  const { belief } = place;
  const { root, empty } = await place.session.greeting;
  const view: View = { versions: new Map(), signatures: new Map(), unsettled: new Set(), root };
  if (place.pristine && empty) return view;
  const intact = await place.isIntact();
  const seen = new Map(intact ? belief.signatures : []);
  const unseen = [
    ...new Set([...ledger.files.keys(), ...withAncestors([...ledger.unfinished.keys(), ...paths])]),
  ].filter((path) => !seen.has(path));
  if (unseen.length > 0) {
    for (const entry of await list(place, onPaths(sh`look`, unseen), unseen.length > LONG_LISTING)) seen.set(...entry);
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
    const isProven = belief.signatures.get(path) === signature && !belief.unsettled.has(path);
    const version = (isProven && ledger.files.get(path)) || outlineOf(signature);
    view.versions.set(path, version);
    view.signatures.set(path, signature);
    if (!isProven && (isFile(version) || version === linkVersion(""))) unknown.push(path);
  }
  if (unknown.length > 0) await identify(place, view, unknown);
  return view;
}

export function withAncestors(paths: string[]): Set<string> {
  const all = new Set<string>();
  for (const path of paths) {
    if (!all.has(parentOf(path))) for (const folder of ancestorsOf(path)) all.add(folder);
    all.add(path);
  }
  return all;
}

/**
 * Adds to the view all that is in `folders`, a level a round trip, so that it never enters what `skip` rules out.
 * Gives the skipped paths.
 */
export async function explore(
  place: Place,
  view: View,
  folders: string[],
  skip: (path: string, isFolder: boolean) => boolean = () => false,
): Promise<string[]> {
  const skipped: string[] = [];
  const listed = new Set(folders);
  for (let level = folders; level.length > 0; ) {
    const find = (batch: string[]): Script =>
      sh`find ${batch} -mindepth 1 -maxdepth 1 -exec stat $as "$long" {} + 2>/dev/null`;
    const starts = level.map((folder) => (folder === ROOT ? ROOT : here(folder)));
    const listing = await list(place, inBatches(starts, find), true);
    level = [];
    for (const [path, signature] of listing) {
      const version = outlineOf(signature);
      // A name that is not UTF-8 could not be handed back to the server.
      if (skip(path, version === FOLDER) || (path.includes("\ufffd") && !view.versions.has(path))) {
        skipped.push(path);
        continue;
      }
      if (version === FOLDER && !listed.has(path)) level.push(path);
      if (view.versions.has(path)) continue;
      view.versions.set(path, version);
      view.signatures.set(path, signature);
    }
  }
  return skipped;
}
