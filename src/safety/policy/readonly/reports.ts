import type { Table } from "../../programs/table.ts";
import { isLiteral } from "../../shell/marks.ts";
import { allOf, atMost, type Check, harmless, isSettled, listing, only, verbs, without } from "./check.ts";

function alone(options: string, needed = options): Check {
  return atMost(0, listing(options, needed));
}

/** Programs that report on one part of a server. */
export const REPORTING_PROGRAMS: Table<Check> = {
  "getsebool aa-status apparmor_status qshape pinky finger lsipc lsscsi lsinitramfs ncal": harmless,
  "apropos whatis zdiff zcmp xzdiff colordiff size ipcalc zdump findfs lsfd": harmless,
  "passenger-memory-stats ntpstat pveversion cifsiostat nfsiostat needs-restarting": harmless,
  "iotop iftop nethogs nload bmon btop slabtop smem numastat duf": only("-b -n -o -P -a -d -t -s -i -k -h -r -x"),
  "lshw dmidecode hwinfo inxi": (call) =>
    isSettled(call) && call.args.every((word) => /^([\w-]+)$/.test(word) && !/dump|log|save|^-[a-zA-Z]*U/.test(word)),
  mailq: atMost(0, only("-v")),
  doveconf: only("-n -a -d -h -N -P -x"),
  nm: only("-D -C -g -u -a"),
  sensors: only("-f -A -u -j"),
  vnstat: only("-d -h -m -w -y -t -l -i -5 --json --oneline"),
  "quota repquota": only("-a -u -g -s -v"),
  ethtool: atMost(1, only("-i -S -k -g -a -c -l -T -m -P")),
  hdparm: listing("-I -i", "-I -i"),
  "tune2fs dumpe2fs": listing("-l -h", "-l -h"),
  xfs_info: only(""),
  mdadm: listing("-D -E -Q -s -v --detail --examine --query --scan --verbose", "-D -E -Q --detail --examine --query"),
  parted: ({ args }) => /^(-s )?\/dev\/\S+ (unit \w+ )?print( free)?$/.test(args.join(" ")) && args.every(isLiteral),
  "gdisk sgdisk": listing("-l -p", "-l -p"),
  losetup: atMost(0, only("-a -l --list --all")),
  "showmount rpcinfo nfsstat smbstatus": only("-e -a -p -s -c -m -b"),
  exportfs: atMost(0, only("-v -s")),
  ntpq: listing("-p -n", "-p"),
  conntrack: alone("-L -S -C"),
  ipvsadm: alone("-L -l -n --stats", "-L -l"),
  auditctl: alone("-l -s"),
  "ausearch aureport": without("--checkpoint"),
  faillock: ({ args }) => args.length === 0,
  grubby: ({ args }) => /^--(default-(kernel|index|title)|info[= ][\w./-]+)$/.test(args.join(" ")),
  "corosync-cfgtool corosync-quorumtool crm_mon": alone("-s -l -1"),
  mokutil: alone("--sb-state --list-enrolled"),
  "efibootmgr numactl": atMost(0, only("-v -H --hardware --show")),
  "seinfo sesearch matchpathcon getsubids klist": harmless,
  semodule: alone("-l --list-modules"),
  "pkg-config objdump": only("-h -p -t -x -d -v -i --modversion --list-all --cflags --libs"),
  postqueue: alone("-p -j"),
  postcat: only("-q -v -h -b -e"),
  postconf: (call) => only("-n -d -h -m -M -f -x")(call) && call.operands.every((word) => /^[\w/]+$/.test(word)),
  "exim exim4": ({ args }) => /^-(bp[cru]?|bV|bP|Mv[hbl] [\w-]+)$/.test(args.join(" ")),
  varnishstat: only("-1 -j -f"),
  "passenger-status a2query": only("-v -m -s -c -M"),
  "update-alternatives alternatives": listing(
    "--list --display --query --get-selections",
    "--list --display --query --get-selections",
  ),
  ldconfig: alone("-p"),
  "ssh-add": alone("-l -L"),
  "ssh-keyscan": only("-t -p -H -T"),
  ssh: ({ args }) => /^(-Q \w+|-G [\w.@]\S*)$/.test(args.join(" ")) && args.every(isLiteral),
  keytool: ({ args }) =>
    /^-(list|printcert)( -v| -(keystore|file|alias|storepass) [^\s-]\S*)*$/.test(args.join(" ")) &&
    args.every(isLiteral),
  man: only("-k -f -w"),
  screen: ({ args }) => /^-(ls|list)$/.test(args.join(" ")),
  tmux: ({ args }) => /^(ls|list-(sessions|windows|panes))$/.test(args.join(" ")),
  tcpdump: only("-i -n -v -c -A -X -s -e -q -t -l -r -D"),
  "jps jstat": only("-l -v -m -g -c -u -t -i"),
  needrestart: ({ args }) => /^(-b|-r l)$/.test(args.join(" ")),
  "chkconfig rc-status": atMost(1, ({ program, args }) =>
    program === "rc-status" ? args.length === 0 : args[0] === "--list" && args.length < 3,
  ),
  "fail2ban-client": allOf(only(""), verbs("get|version")),
  zypper: allOf(only("-i -s -d"), verbs("search|se|info|if|repos|lr|list-(updates|patches)|lu|ps")),
  snap: allOf(only("-n"), verbs("logs|changes|connections|find|get")),
  dpkg: listing("-c -I --contents --info --compare-versions", "-c -I --contents --info --compare-versions"),
  rpm: (call) => listing("-V -a -K", "-V -K")(call) && call.operands.every((word) => /^[\w./+-]+$/.test(word)),
  pm2: ({ args }) => /^(ping|report|monit|-v)$/.test(args.join(" ")),
  "npm pnpm": allOf(only("--json"), verbs("whoami|ping|search|info|show|fund|run$")),
};
