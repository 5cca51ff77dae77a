import { type Script, sh } from "../../base/shell.ts";

// These run as root of a user namespace, and build the sandbox's root in `$box`. All that is written lies in one tmpfs,
// which ends with the namespace, so that not even a kill leaves anything behind.

/** /sys is always there, and nothing in the sandbox needs it. Half of the free memory leaves the real app the rest. */
export const MAKE_SCRATCH: Script = sh`kilobytes=$(sed -n 's/^MemAvailable: *\([0-9]*\).*/\1/p' /proc/meminfo)
mount -t tmpfs -o "size=$((\${kilobytes:-262144} / 2))k,mode=755" rehearsal /sys || lack 'it may not mount a tmpfs'
box=/sys/root layers=0
mkdir "$box" /sys/empty && mount --bind "$box" "$box" || exit`;

/**
 * A bind mount, even a read-only one, would still reach the Unix sockets in a folder, and an overlay does not. A folder
 * with mounts below it cannot be overlaid, so `expose` goes through that one name by name.
 */
export const EXPOSE: Script = sh`new_layer() { layers=$((layers + 1)) layer=/sys/layer$layers; mkdir -p "$layer/upper" "$layer/work"; }
overlay() { (cd "$1" && mount -t overlay -o "userxattr,lowerdir=.,upperdir=$layer/upper,workdir=$layer/work" rehearsal "$2") 2>/dev/null; }
read_only() { mount --bind "$1" "$2" && mount -o remount,bind,ro "$2" || lack "it may not mount $1 read-only"; }
expose() {
  if [ -L "$1" ]; then cp -P "$1" "$box$1"
  elif [ -f "$1" ]; then [ ! -r "$1" ] || { : >"$box$1" && read_only "$1" "$box$1"; }
  elif [ -d "$1" ] && [ -x "$1" ]; then
    mkdir -p "$box$1" && new_layer && overlay "$1" "$box$1" && return
    for name in "$1"/* "$1"/.[!.]*; do expose "$name"; done
  fi
  return 0
}`;

/** Before Linux 6.6, an overlay on a tmpfs cannot remove a folder and make it again, as most builds do. */
export const TRY_OVERLAY: Script = sh`mkdir -p /sys/probe/old/folder /sys/probed && new_layer
overlay /sys/probe /sys/probed || lack 'its kernel has no overlay mounts for ordinary users (Linux 5.11 has)'
{ rm -r /sys/probed/old && mkdir /sys/probed/old; } 2>/dev/null && overlay_is_whole=1`;

export const EXPOSE_SYSTEM: Script = sh`for folder in /usr /bin /sbin /lib* /etc /opt /snap /nix; do expose "$folder"; done
mkdir -p "$box/proc" "$box/dev/shm" "$box/run" "$box/tmp" "$box/var/tmp" "$box/old"
for device in null zero full random urandom; do : >"$box/dev/$device" && read_only "/dev/$device" "$box/dev/$device"; done
ln -s /proc/self/fd "$box/dev/fd"; ln -s fd/0 "$box/dev/stdin"; ln -s fd/1 "$box/dev/stdout"; ln -s fd/2 "$box/dev/stderr"
resolver=$(readlink -f /etc/resolv.conf)
case $resolver in /run/*) mkdir -p "$box\${resolver%/*}" && cp "$resolver" "$box$resolver" ;; esac
at_real_path() { real=$(readlink -m "$1"); mkdir -p "$box$real" "$box\${1%/*}"; [ -e "$box$1" ] || [ -L "$box$1" ] || ln -s "$real" "$box$1"; }
at_real_path "$HOME"; [ "$real" = / ] || expose "$real"`;

/**
 * An overlay cannot change a file of another user or group, since that has no id in here, so those are copied into it.
 * Where an overlay will not do at all, everything is.
 */
export const EXPOSE_PROJECT: Script = sh`copy() { (cd "$real" && find . "$@" -print0 | tar --null --no-recursion -T - -cf -) 2>/dev/null | tar -xpf - --no-same-owner -C "$layer/upper" ||
  lack 'it has too little free memory for a copy of the project'; }
at_real_path "$project"; new_layer
if [ -d "$real" ]; then
  [ -z "$overlay_is_whole" ] || copy \( ! -uid 0 -o ! -gid 0 \) \( -type d -o -type f -writable \)
  if [ -z "$overlay_is_whole" ] || ! overlay "$real" "$box$real"; then copy -readable; mount --bind "$layer/upper" "$box$real" || exit; fi
fi`;

/** In the sandbox's own namespaces. Even a real root then has no way to the host's kernel settings or its old root. */
export const ENTER: Script = sh`mount -t proc proc "$box/proc" || lack 'it may not mount /proc, as in most containers'
for name in sys sysrq-trigger irq bus; do [ ! -e "$box/proc/$name" ] || read_only "$box/proc/$name" "$box/proc/$name"; done
[ -n "$network" ] || ip link set lo up 2>/dev/null
cd "$box" && pivot_root . old && cd / && umount -l /old || lack 'it may not change its root'`;
