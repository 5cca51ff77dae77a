import { BridgeError } from "../../base/errors.ts";
import { type Script, sh } from "../../base/shell.ts";
import type { Target } from "../../config/types.ts";
import { kindByName } from "../../sync/shared/kinds.ts";
import { sharedMatcher } from "../../sync/shared/match.ts";
import { SKIP_CACHES } from "./scripts.ts";
import { asFolders, type Found, pathsToLink, roughTest, type SharedPath } from "./shared-paths.ts";

/** What a release needs of `shared/`, and what it would leave behind. */
export interface Survey {
  links: SharedPath[];
  /** No release is live, and `remote_path` holds files of its own. */
  isInPlace: boolean;
  /** Files that were made or changed in the live folder, and that the next release will not have. */
  left: string[];
}

const MOST = { links: 2000, leftBytes: 2_000_000 };
const KINDS: Record<string, Found["kind"]> = { d: "folder", f: "file", l: "link" };

/** BusyBox's `find` forgets an `-exec ... +` that stands in brackets, so `-type` cannot choose the letter. */
const PRINT_KINDS = sh`for path; do
  if [ -L "$path" ]; then kind=l; elif [ -d "$path" ]; then kind=d; else kind=f; fi
  printf '%s%s\0' $kind "$path"
done`;

/** Sets `$live` to the folder that serves now, if any. Needs `$root`. */
export const FIND_LIVE: Script = sh`live=
if [ -d "$root/current" ]; then live=$(cd -P "$root/current" && pwd)
else
  for name in "$root"/* "$root"/.[!.]*; do
    case \${name##*/} in releases | shared | current | .current | .remote_bridge) ;; *) [ ! -e "$name" ] || live=$(cd -P "$root" && pwd) ;; esac
  done
fi`;

/** Prints the records of `readSurvey` for its `links`: a letter, a path and a NUL. Changes nothing. */
export function sharedSurveyScript(target: Target, release: Script): Script {
  const test = roughTest(asFolders(target.shared));
  return sh`${FIND_LIVE}
release=${release}
walk() (
  cd "$1" || exit 0; shift
  if [ . -ef "$root" ]; then
    set -- \( -path ./releases -o -path ./shared -o -path ./current -o -path ./.remote_bridge \) -prune -o "$@"
  fi
  find . -mindepth 1 "$@" || :
) 2>/dev/null
for folder in ${target.shared.length > 0 ? sh`"$release" "$root/shared" \${live:+"$live"}` : []}; do
  walk "$folder" ${test} -prune -exec sh -c ${PRINT_KINDS.text} sh {} + -o -type d \( -name node_modules -o -name .venv \) -prune
done`;
}

/** Prints all the records of `readSurvey`. */
export function surveyScript(target: Target, release: Script): Script {
  const test = roughTest(asFolders(target.shared));
  return sh`${sharedSurveyScript(target, release)}
made=$state/made/\${live##*/}
if [ -n "$live" ] && [ "$live" -ef "$root" ]; then
  printf 'p.\0'
  walk "$live" ${test} -prune -o ${SKIP_CACHES} -o ! -type d -exec sh -c 'for file; do if [ -e "$0/$file" ]; then kind=b; else kind=n; fi; printf "$kind%s\0" "$file"; done' "$release" {} +
elif [ -n "$live" ] && [ -s "$made" ]; then
  walk "$live" ${test} -prune -o ${SKIP_CACHES} -o -type f -newer "$made" -exec printf 'n%s\0' {} +
fi | head -c ${MOST.leftBytes}`;
}

export function readSurvey(target: Target, output: Buffer): Survey {
  // The last record may be cut short.
  const records = output.toString().split("\0").slice(0, -1);
  const found = records.flatMap((record) => {
    const kind = KINDS[record.charAt(0)];
    return kind ? [{ path: record.slice(3), kind }] : [];
  });
  const links = pathsToLink(asFolders(target.shared), found.slice(0, 3 * MOST.links + 1));
  if (links.length > MOST.links || found.length > 3 * MOST.links) {
    throw new BridgeError(`\`shared\` names more than ${MOST.links} paths, and each would be a link of its own.`, {
      code: "release_failed",
      hint: "Name the folders that hold them, such as uploads/.",
    });
  }
  const isShared = sharedMatcher(target);
  // Where the project has a file too, the server's copy counts only if it is a database or a secret.
  const isLeft = (record: string): boolean =>
    record.startsWith("n") || (record.startsWith("b") && kindByName(record.slice(3)) !== undefined);
  const left = records.filter(isLeft).map((record) => record.slice(3));
  return { links, isInPlace: records.includes("p."), left: left.filter((path) => !isShared(path, false)).sort() };
}
