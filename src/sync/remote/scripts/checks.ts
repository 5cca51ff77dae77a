import { lines, type Script, sh } from "../../../base/shell.ts";
import type { Plan } from "../../model.ts";
import { parentOf, ROOT, withAncestors } from "../../paths.ts";
import { listingLine } from "../../signature.ts";
import type { CachedState } from "../../store/known-state.ts";
import { contentOf, FOLDER } from "../../version.ts";
import { onPaths } from "./words.ts";

/** Exit codes of a commit that has changed nothing and can be planned again. */
export const RETRY = { serverMoved: 75, badPatch: 76 } as const;

/** For `planCheck`. They come with the session, since a shell reads a request byte by byte. */
export const CHECKS: Script = sh`still_folders() { for folder; do [ -d "$folder" ] && [ ! -L "$folder" ] || exit ${RETRY.serverMoved}; done; }
writable() { for folder; do [ -w "$folder" ] || { echo "$folder: Permission denied" >&2; exit 1; }; done; }
present() { for file; do [ -e "$file" ] || [ -L "$file" ] || absent=1; done; }`;

/** Prints 1 if any of the paths is missing, which `untouchedCheck` then knows too. */
export function absenceScript(paths: string[]): Script {
  return lines(onPaths(sh`present`, paths), sh`printf %s "$absent"`);
}

/** That the server is as this machine remembers it, and that the scan did not come before a wait for the lock. Prints the server's clock, where that is needed to settle files. */
export function untouchedCheck({ ledgerSignature, digest, racy, ledger }: CachedState, withDigest: boolean): Script {
  const paths = [...racy];
  const hashes = paths.map((path) => `${contentOf(ledger.files.get(path) ?? "")}\n`).join("");
  return lines(
    sh`[ "$waited$absent$ledger_signature" = ${ledgerSignature} ] || exit ${RETRY.serverMoved}`,
    withDigest && sh`[ "\${digest%% *}" = ${digest ?? "none"} ] || exit ${RETRY.serverMoved}`,
    paths.length > 0 &&
      sh`date +%s
hashes=$({ ${onPaths(sh`$sum`, paths)}
} | cut -c 1-64 | $sum)
[ "\${hashes%% *}" = ${Bun.SHA256.hash(hashes, "hex")} ] || exit ${RETRY.serverMoved}`,
  );
}

/**
 * That each path is as the plan found it, that no folder above one has become a symlink, and that we may write there.
 * What is backed up needs no check. An edit in the few milliseconds between this and the rename is lost.
 */
export function planCheck({ changes, snapshot }: Plan): Script {
  if (changes.length === 0) return lines();
  const exists = (folder: string): boolean => folder === ROOT || snapshot.versions.get(folder) === FOLDER;
  const placed = changes.filter(({ path }) => exists(parentOf(path)));
  const files = placed.filter(({ found, backup }) => found !== FOLDER && !backup).map(({ path }) => path);
  const folders = [...withAncestors(placed.map(({ path }) => path))].filter(exists);
  const expected = files.map((path) => {
    const signature = snapshot.versions.has(path) && snapshot.signatures.get(path);
    return signature ? listingLine(path, signature) : "";
  });
  const moved = sh`exit ${RETRY.serverMoved}`;
  return lines(
    files.length > 0 &&
      sh`[ "$(${onPaths(files.length === 1 ? sh`look_last` : sh`look`, files)})" = ${expected.join("").trimEnd()} ] || ${moved}`,
    onPaths(sh`still_folders`, folders),
    onPaths(sh`writable`, [...new Set(placed.map(({ path }) => parentOf(path)))]),
  );
}
