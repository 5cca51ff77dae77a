import { lines, remotePath, type Script, sh } from "../../base/shell.ts";
import type { Target } from "../../config/types.ts";
import { LIST, REPORT } from "./changes.ts";
import { ENTER, EXPOSE, EXPOSE_PROJECT, EXPOSE_SYSTEM, MAKE_SCRATCH, TRY_OVERLAY } from "./root.ts";

const PROGRAMS = "unshare mount umount pivot_root find tar xargs base64 cmp";

/** A request is a line with two sizes, and then so many bytes of a script and of its input. The next waits for the reply. */
const SERVE = sh`PATH=$rb_path; unset rb_path box network uid gid SSH_AUTH_SOCK XDG_RUNTIME_DIR DBUS_SESSION_BUS_ADDRESS
reply ready
while read -r script_bytes all_bytes; do
  head -c "$all_bytes" >/run/request
  (cd; tail -c "+$((script_bytes + 1))" /run/request | sh -c "$(head -c "$script_bytes" /run/request)")
  reply $?
done`;

/** Three shells, each inside the one before: one builds the root and reports, one enters it, and one serves requests. */
export function sandboxScript(target: Target, tag: string, network: boolean): Script {
  const common = sh`reply() { printf '\036%s %s\n' ${tag} "$1" >&2; printf '\036%s %s\n' ${tag} "$1"; }
lack() { echo "$1" >&2; reply lacking; exit 1; }`;
  // A second user namespace gives the user's own id back, and with it takes away the right to mount.
  const enter = lines(
    common,
    EXPOSE,
    ENTER,
    sh`exec unshare -U --map-user="$uid" --map-group="$gid" sh -c ${lines(common, SERVE).text}`,
  );
  const build = lines(
    common,
    sh`project=${remotePath(target.remotePath)} watched=${target.releases ? "current shared" : "."} overlay_is_whole=`,
    MAKE_SCRATCH,
    EXPOSE,
    TRY_OVERLAY,
    EXPOSE_SYSTEM,
    EXPOSE_PROJECT,
    LIST,
    sh`[ -e "$real/current" ] || watched=.; list >/sys/before; export box`,
    sh`unshare ${network ? "-mpfiu" : "-mpfiun"} --kill-child sh -c ${enter.text} || exit`,
    REPORT,
    sh`reply done`,
  );
  return lines(
    common,
    sh`[ "$(uname)" = Linux ] || lack 'it does not run Linux'`,
    sh`export rb_path="$PATH" PATH="$PATH:/usr/sbin:/sbin" uid="$(id -u)" gid="$(id -g)" network=${network ? "1" : ""}`,
    sh`for program in ${PROGRAMS.split(" ")}; do command -v $program >/dev/null || lack "$program is not installed"; done`,
    sh`unshare --help 2>&1 | grep -q map-user && find /dev/null -printf '' 2>/dev/null || lack 'it needs util-linux 2.35 and GNU find'`,
    sh`unshare -Urm mount -t tmpfs probe /sys || lack 'it does not allow user namespaces for this user'`,
    sh`exec unshare -Urm sh -c ${build.text}`,
  );
}
