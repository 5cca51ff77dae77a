#!/bin/bash
# The parts of vps.ts that run in new namespaces. Every mount is private to them.
#   vps.sh install FOLDER LAYER PACKAGE...   installs Debian packages over /, and saves what that changed as LAYER
#   vps.sh boot FOLDER LAYER                 becomes systemd, on / with LAYER over it
set -eu
action=$1 folder=$2 layer=$3
shift 3
root=$folder/root upper=$folder/layers/upper

mkdir -p "$root" "$folder/layers"
mount -t tmpfs none "$folder/layers"
mkdir "$upper" "$folder/layers/work"
[ "$action" = install ] || tar --xattrs --xattrs-include='*' -xf "$layer" -C "$upper"
mount -t overlay none -o "lowerdir=/,upperdir=$upper,workdir=$folder/layers/work" "$root"
for name in run dev root home; do mkdir -p "$root/$name"; mount -t tmpfs -o mode=755 none "$root/$name"; done
mount -t tmpfs -o mode=1777 none "$root/tmp"
for name in null zero full random urandom tty; do cp -a "/dev/$name" "$root/dev/"; done
mkdir "$root/dev/pts" "$root/dev/shm" "$root/run/lock"
mount -t devpts -o newinstance,ptmxmode=666,gid=5 none "$root/dev/pts"
ln -s pts/ptmx "$root/dev/ptmx"
ln -s /proc/self/fd "$root/dev/fd"
mount -t proc none "$root/proc"
mount --bind -o ro "$root/proc/sys" "$root/proc/sys"

if [ "$action" = install ]; then
  rm -f "$root/etc/resolv.conf"
  cp -L /etc/resolv.conf /etc/hosts "$root/etc/"
  # The network is still this machine's, so no package may start its service.
  printf '#!/bin/sh\nexit 101\n' >"$root/usr/sbin/policy-rc.d"
  chmod +x "$root/usr/sbin/policy-rc.d"
  # Indexing the manuals would take longer than all the rest.
  rm -f "$root/var/lib/man-db/auto-update"
  export DEBIAN_FRONTEND=noninteractive
  chroot "$root" apt-get -qq update
  chroot "$root" apt-get -qq install -y --no-install-recommends "$@"
  tar --xattrs --xattrs-include='*' --exclude=./var/lib/apt/lists --exclude=./var/cache/apt -cf "$layer" -C "$upper" .
  exit
fi

mount -t sysfs -o ro none "$root/sys"
mount -t cgroup2 none "$root/sys/fs/cgroup"
ip link set lo up
hostname vps

# Only what vps.target names starts: no udev, sysctl, timers or generators, and none of this machine's own units.
cd "$root"
rm -rf etc/systemd/system/* usr/lib/systemd/system/*.target.wants usr/lib/systemd/system-generators
rm -f etc/fstab etc/machine-id etc/hostname etc/ssh/ssh_host_*
tr -d - </proc/sys/kernel/random/uuid >etc/machine-id
echo '127.0.0.1 localhost vps' >etc/hosts
units='systemd-journald.service dbus.socket dbus.service systemd-logind.service ssh.service'
printf '[Unit]\nRequires=basic.target\nWants=%s\nAfter=%s\n' "$units" "$units" >etc/systemd/system/vps.target
for unit in systemd-journald-audit.socket modprobe@.service; do ln -s /dev/null "etc/systemd/system/$unit"; done
printf '[Journal]\nStorage=volatile\nReadKMsg=no\nAudit=\n' >etc/systemd/journald.conf
chroot . install -d -m 2755 -g systemd-journal /run/log/journal "/run/log/journal/$(cat etc/machine-id)"
chroot . ssh-keygen -q -t ed25519 -N '' -f /etc/ssh/ssh_host_ed25519_key

mkdir .old
pivot_root . .old
umount -l /.old
exec env -i container=vps setpriv --bounding-set=-sys_module,-sys_time,-sys_rawio,-sys_boot,-syslog,-audit_control,-audit_read \
  /lib/systemd/systemd --unit=vps.target --log-target=journal
