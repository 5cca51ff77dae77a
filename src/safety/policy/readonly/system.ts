import type { Table } from "../../programs/table.ts";
import type { Call } from "../../shell/call.ts";
import { hasUnknown } from "../../shell/marks.ts";
import { isAmong } from "../../shell/options.ts";
import { allOf, atMost, type Check, exactly, harmless, isSettled, listing, only, verbs, without } from "./check.ts";

const CURL_OPTIONS =
  "-s -S -f -L -I -i -v -k -4 -6 -g -N -m -H -A -u -e -r -o -D -w -X -G -# -b --cookie --progress-bar --silent --show-error --fail --fail-with-body " +
  "--location --head --include --verbose --insecure --compressed --max-time --connect-timeout --header --user-agent " +
  "--user --output --dump-header --write-out --request --resolve --connect-to --retry --retry-delay --max-redirs " +
  "--retry-connrefused --http1.1 --http2 --cacert --cert --key --unix-socket --no-progress-meter --no-buffer --get " +
  "-x --proxy --socks5 --socks5-hostname --limit-rate --proto --http3 --tls-max --interface --path-as-is --retry-all-errors " +
  "--url --http1.0 --tlsv1 --tlsv1.0 --tlsv1.1 --tlsv1.2 --tlsv1.3 --ipv4 --ipv6 --referer --noproxy --range --version -V " +
  "-U --proxy-user --proxy-cacert --proxy-insecure --cert-type --capath --ciphers --retry-max-time --dns-servers --basic " +
  "--digest --http2-prior-knowledge --globoff --no-keepalive --max-filesize --cert-status --raw";

/** Other schemes, such as gopher and dict, can speak to a database. */
function isWebAddress(url: string): boolean {
  return (
    /^https?:\/\//i.test(url) ||
    /^(?!(dict|ldap|smtp|imap|pop3|t?ftp)\.)(\w[\w.\ufdd2-]*|\[[\da-f:]+\])(:[\d\ufdd2]+)?(\/|$)/i.test(url) ||
    /^((localhost|[\d.]+):)?(\/|$)/.test(url)
  );
}

/** A line break starts another request, and frameworks take the method from these headers. */
function staysGet(call: Call): boolean {
  const sent = call.options.filter(({ name }) => !isAmong(name, "-w --write-out")).map(({ value = "" }) => value);
  return ![...sent, ...call.operands].some((word) => /[\r\n]/.test(word) || /x-(http-)?method|\b_method=/i.test(word));
}

/** A GET or a HEAD. The files that it would write are judged as writes. */
const curl: Check = (call) =>
  // With `-G`, the data goes into the address.
  only(call.hasExactly("-G --get") ? `${CURL_OPTIONS} -d --data --data-urlencode` : CURL_OPTIONS)(call) &&
  staysGet(call) &&
  [...call.operands, ...call.values("--url")].every(isWebAddress) &&
  call.values("-X --request").every((method) => method === "GET" || method === "HEAD") &&
  call.values("-w --write-out").every((format) => !/^@|%output/.test(format) && !hasUnknown(format));

const wget: Check = (call) =>
  only(
    "-q -n -v -S -O -T -t --no-verbose --spider --quiet --server-response --timeout --tries --header --no-check-certificate",
  )(call) &&
  staysGet(call) &&
  call.operands.length > 0 &&
  call.operands.every(isWebAddress);

const ip: Check = (call) => {
  const [object = "", action = "show"] = call.operands;
  const switches = call.options.every(({ name }) =>
    /^--?([46sdjopcr]|br|brief|json|stats|statistics|details?|color|oneline)$/.test(name),
  );
  return (
    isSettled(call) &&
    switches &&
    /^(a|l|r|n|m|tun)/.test(object) &&
    /^(show|sh|list|ls|get)$/.test(action) &&
    object !== "monitor"
  );
};

const openssl: Check = (call) =>
  isSettled(call) &&
  (/^(version|x509|s_client|verify|ciphers|crl|dgst|sha\d+|md5|rand|list|asn1parse|crl2pkcs7|pkcs7|base64|ocsp|passwd|prime|info)$/.test(
    call.args[0] ?? "",
  ) ||
    (/^(req|rsa|ec|pkey|pkcs12|dhparam)$/.test(call.args[0] ?? "") &&
      call.hasExactly("-noout -check -info -verify") &&
      !call.args.some((word) => /^--?(new|x509|config|precert|CA)/.test(word)))) &&
  !call.options.some(
    ({ name }) =>
      /out$|file$|engine$|^--?(early_data|index|provider|writerand|CAcreateserial|CA$)/.test(name) &&
      !/^-(noout|CAfile|certfile|pubout|providers|timeout)$/.test(name),
  );

/** Programs that look at processes, the network, disks, packages and services. */
export const SYSTEM_PROGRAMS: Table<Check> = {
  "ps pgrep pidof pstree pwdx top htop free uptime vmstat iostat mpstat lsof nproc getconf ipcs": harmless,
  "uname arch id whoami groups who w users last lastb logname tty printenv locale getent lsb_release hostid": harmless,
  "lscpu lsmem lsblk lsmod lspci lsusb lsns lslocks lslogins findmnt modinfo getenforce sestatus runlevel atq":
    harmless,
  "netstat ping ping6 traceroute tracepath mtr dig host nslookup pg_isready": harmless,
  "systemd-detect-virt systemd-cgls systemd-cgtop dpkg-query": harmless,
  pmap: only("-x -X -d -q -p"),
  pidstat: without("-e"),
  // On another port, the query would be a command to whatever listens there.
  whois: exactly(/^(-h [\w.-]+ )?[\w\ufdd2][\w.:/\ufdd2-]*$/),
  date: (call) => without("-s --set")(call) && call.operands.every((word) => word.startsWith("+")),
  hostname: atMost(0, only("-f -s -d -i -I -A -a --fqdn --short --all-ip-addresses --ip-address")),
  dmesg: without("-c -C -D -E -n --clear --read-clear --console-off --console-on --console-level"),
  sysctl: (call) => only("-a -n -N -e --all")(call) && call.operands.every((word) => /^[\w./-]+$/.test(word)),
  fuser: only("-v -n -m -u -a"),
  kill: ({ args }) =>
    args[0] === "-l" || (args[0] === "-0" && args.slice(1).every((word) => /^[\d\ufdd2]+$/.test(word))),
  sar: without("-o"),
  lastlog: only("-u -t -b"),
  ss: without("-K -D --kill --diag"),
  ip,
  ifconfig: atMost(1, only("-a -s")),
  "route arp": atMost(0, only("-n -a -e -4 -6")),
  "nc ncat": listing("-z -v -w -n -u -4 -6 -1 -2 -3 -5", "-z"),
  curl,
  wget,
  openssl,
  iptables: listing(
    "-L -S -n -v -x -t -w --list --list-rules --line-numbers --numeric --verbose --table",
    "-L -S --list --list-rules",
  ),
  "iptables-save": only("-t -c"),
  nft: (call) =>
    allOf(only("-a -n -j -s"), verbs("list", "-a -n -j -s"))(call) &&
    call.operands.every((word) => /^[\w-]+$/.test(word)),
  ufw: verbs("status|show|version|app (list|info)"),
  "firewall-cmd": ({ args }) =>
    args.every((word) =>
      /^--(state|check-config|(list|get|query|info)-[\w=/-]+|(zone|policy|service|ipset)=[\w-]+|permanent)$/.test(word),
    ),
  "fail2ban-client": allOf(only(""), verbs("status|ping|banned")),
  mount: atMost(0, only("-l -t")),
  swapon: atMost(0, listing("-s --show --summary", "-s --show --summary")),
  "fdisk parted sfdisk": listing("-l --list", "-l --list"),
  "blkid lvs vgs pvs lvdisplay vgdisplay pvdisplay": only("-o -s -a -v -m -p -L -U -S --units --segments --noheadings"),
  "zfs zpool": allOf(without("-c"), verbs("list|status|get|iostat|history|version")),
  crontab: atMost(0, listing("-l -u", "-l")),
  "passwd chage": (call) =>
    isSettled(call) && call.options.length === 1 && call.args[0] === (call.program === "passwd" ? "-S" : "-l"),
  systemctl: verbs(
    "status|show|cat|is-[a-z-]+|list-[a-z-]+|get-default|show-environment|",
    "--user --system --no-pager --no-legend --all --failed --full --quiet --plain -a -l -q",
  ),
  journalctl: (call) =>
    isSettled(call) &&
    !call.has(
      "--vacuum-time --vacuum-size --vacuum-files --rotate --flush --sync --setup-keys --cursor-file --update-catalog --relinquish-var --smart-relinquish-var",
    ),
  "hostnamectl timedatectl localectl loginctl resolvectl networkctl coredumpctl": verbs(
    "status|query|info|statistics|(dns|domain)$|lldp|(list|show)(-[a-z-]+)?|(user|session|timesync)-status|",
    "--no-pager",
  ),
  "systemd-analyze": verbs("time|blame|critical-chain|security|calendar|", "--no-pager"),
  "service rc-service": ({ args }) => /^(--status-all|[\w@.-]+ status)$/.test(args.join(" ")),
  supervisorctl: allOf(
    only("-f"),
    verbs("status|tail|pid|avail|version"),
    ({ args }) => !args.some((word) => /[;\ufdd0]/.test(word)),
  ),
  nginx: atMost(0, listing("-t -T -v -V -q", "-t -T -v -V")),
  "apachectl apache2ctl httpd": ({ args }) => /^(-[tSMvV]|configtest|status)$/.test(args.join(" ")),
  sshd: atMost(0, listing("-t -T", "-t -T")),
  "ssh-keygen": listing("-l -f -E", "-l"),
  certbot: atMost(1, allOf(only(""), verbs("certificates"))),
  "apt apt-cache apt-mark": allOf(
    only("-a -q --installed --upgradable --upgradeable --all-versions --names-only"),
    verbs("list|show\\w*|search|policy|r?depends|madison", "-q --installed"),
  ),
  dpkg: listing(
    "-l -L -s -S -V --list --listfiles --status --search --get-selections --print-architecture --audit --verify",
    "-l -L -s -S -V --list --listfiles --status --search --get-selections --print-architecture --audit --verify",
  ),
  rpm: (call) =>
    only("-q -a -i -l -f -c -d -p -R --last --changelog --scripts --requires --provides --whatprovides --whatrequires")(
      call,
    ) &&
    /^-q/.test(call.args[0] ?? "") &&
    call.operands.every((word) => !/[%\ufdd0]/.test(word)),
  "apk snap pkg": allOf(
    only("-q -v -e -x -I -L --installed --all"),
    verbs("list|info|search|policy|version|services", "-q"),
  ),
  pacman: (call) => only("-Q -i -l -o -e -q -s -u")(call) && call.hasExactly("-Q"),
};
