import { TEMPORARY_PREFIX } from "../../../base/files.ts";
import { lines, type Script, sh } from "../../../base/shell.ts";
import { enclosingSignature, type FileChange, type Plan } from "../../model.ts";
import { parentOf } from "../../paths.ts";
import { deviceOf } from "../../signature.ts";
import { FOLDER } from "../../version.ts";
import { inBatches, onPaths } from "./words.ts";

/** Into another file system `mv` copies, so there the files stop beside their place and are renamed from there. */
const CARRY = sh`carry() {
  into=$1 hop=$1/${TEMPORARY_PREFIX}hop; shift
  rm -rf "$hop"; mkdir "$hop"
  mv "$@" "$hop" || { rm -rf "$hop"; exit 1; }
  for file; do shift; set -- "$@" "$hop/\${file##*/}"; done
  mv -f "$@" "$into" || { rm -rf "$hop"; exit 1; }
  rmdir "$hop"
}`;

/** Folders go deepest first. Unless `must`, one stays that holds something of the server's. */
function removalScript(changes: FileChange[], must: boolean): Script {
  const paths = (folders: boolean): string[] =>
    changes.filter(({ found }) => (found === FOLDER) === folders).map(({ path }) => path);
  return lines(
    onPaths(sh`rm -f`, paths(false)),
    onPaths(must ? sh`rmdir` : sh`rmdir_if_empty`, paths(true).sort().reverse()),
  );
}

/** One `mv` for each folder that gains something. A new folder moves whole, so a first sync takes a single one. */
function moveScript({ changes, snapshot }: Plan): Script {
  const created = new Set(changes.filter(({ desired }) => desired?.kind === "folder").map(({ path }) => path));
  const moved = changes.filter(({ path, desired }) => desired && !created.has(parentOf(path))).map(({ path }) => path);
  const isFar = (path: string): boolean => deviceOf(enclosingSignature(snapshot, path)) !== deviceOf(snapshot.root);
  const moves = [...Map.groupBy(moved, parentOf)].map(([parent, paths]) =>
    inBatches(paths, (batch) => {
      const staged = batch.map((path) => sh`"$stage"/${`new/${path}`}`);
      const into = `./${parent}`;
      return isFar(batch[0] ?? "") ? sh`carry ${into} ${staged}` : sh`mv -f ${staged} ${into}`;
    }),
  );
  return lines(moved.some(isFar) && CARRY, ...moves);
}

/** Puts the staged tree in place. A file is replaced by one rename, so it is always wholly old or wholly new. */
export function placingScript(plan: Plan): Script {
  const isSwap = ({ found, desired }: FileChange): boolean =>
    desired !== undefined && found !== undefined && (found === FOLDER || desired.kind === "folder");
  const leftover = plan.changes.filter(({ desired, inTheWay }) => !desired && !inTheWay);
  return lines(
    removalScript(
      plan.changes.filter((change) => change.inTheWay || isSwap(change)),
      true,
    ),
    moveScript(plan),
    leftover.some(({ found }) => found === FOLDER) && sh`rmdir_if_empty() { rmdir "$@" 2>/dev/null || :; }`,
    removalScript(leftover, false),
  );
}
