import { lines, type Script, sh } from "../../../base/shell.ts";
import type { FileChange, Plan } from "../../model.ts";
import { parentOf } from "../../paths.ts";
import type { Patch } from "../upload/payload.ts";
import { RETRY } from "./checks.ts";
import { here, onPaths } from "./words.ts";

const STAGED = sh`"$stage/new"`;

const pathsOf = (changes: FileChange[]): string[] => changes.map(({ path }) => path);

/** Runs in the staged tree, so that paths need no prefix. */
function inStage(script: Script): Script | false {
  return script.text !== "" && sh`(cd ${STAGED}; ${script})`;
}

function patchScript({ path, literals, pieces, hash, mode }: Patch): Script {
  let sent = 0;
  const parts = pieces.map(({ reuse, length }) => {
    if (reuse !== undefined) return sh`part ${here(path)} ${reuse + 1} ${length}`;
    sent += length;
    return sh`part "$stage"/${literals} ${sent - length + 1} ${length}`;
  });
  return sh`built=${STAGED}/${path}
[ -d "\${built%/*}" ] || mkdir -p "\${built%/*}"
{ ${lines(...parts)}
} >"$built"
hash=$($sum <"$built")
[ "\${hash%% *}" = ${hash} ] || exit ${RETRY.badPatch}
chmod ${mode.toString(8)} "$built"`;
}

/** Copies, so that an interrupted rollback can start over. They get today's date, or a build would take them for old. */
function restoreScript(changes: FileChange[]): Script {
  const restored = changes.filter(({ desired }) => desired?.source.earlier);
  if (restored.length === 0) return lines();
  const groups = Map.groupBy(restored, ({ path, desired }) => `${desired?.source.earlier?.kept}/${parentOf(path)}`);
  const copies = [...groups.values()].map((group) => {
    const [{ path, desired }] = group as [FileChange];
    const copy = sh`restore "$store/kept"/${desired?.source.earlier?.kept ?? ""} ${parentOf(path)}`;
    return onPaths(copy, pathsOf(group));
  });
  return lines(
    sh`restore() ( into=$PWD/$stage/new/$2; cd "$1"; shift 2; cp -pP "$@" "$into" )
[ -d ${STAGED} ] || mkdir ${STAGED}`,
    inStage(onPaths(sh`mkdir -p`, [...new Set(restored.map(({ path }) => parentOf(path)))])),
    ...copies,
    inStage(onPaths(sh`touch -c`, pathsOf(restored.filter(({ desired }) => desired?.kind === "file")))),
  );
}

/** Completes the staged tree with what is built on the server. */
export function stagingScript(plan: Plan, patches: Patch[]): Script {
  return lines(
    patches.length > 0 && sh`part() { tail -c "+$2" "$1" 2>/dev/null | head -c "$3"; }`,
    ...patches.map(patchScript),
    restoreScript(plan.changes),
  );
}
