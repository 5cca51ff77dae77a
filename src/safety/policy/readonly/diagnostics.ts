import type { Table } from "../../programs/table.ts";
import { type Check, exactly, usage } from "./check.ts";
import { subcommand } from "./subcommands.ts";

const AZURE_PARTS =
  "sp|app|user|group|member|credential|assignment|definition|metrics|diagnostic-settings|alert|activity-log|secret|certificate|key|" +
  "application-gateway|private-dns|dns|zone|record-set|a|cname|nic|route-table|route|vnet|peering|nodepool|" +
  "flexible-server|parameter|replica|backup|namespace|queue|topic|subscription|vault|job|item";
const PROCESS = "[\\d\ufdd2]+";

/** What is asked of a server, a process or a service while looking for a fault. */
export const DIAGNOSTIC_PROGRAMS: Table<Check> = {
  // Anything on its input is refused.
  telnet: usage({ operands: "[\\w.:\ufdd2-]+ [\\w\ufdd2]+" }),
  ethtool: exactly(/^--(show-[a-z-]+|driver|statistics) \w[\w.-]*$/),
  conntrack: usage({ needs: "-L", valued: "-p -s -d --dport --sport --state", operands: "" }),
  iptables: exactly(/^(-t \w+ )?-C \w+( (-[psdiojm]|--(dport|sport|state|ctstate)) \w[\w./:,-]*)*$/),
  "firewall-cmd": exactly(/^--(list|get)-[\w-]+ --zone [\w-]+$/),
  ip: exactly(/^(-[46] )?(a|addr|address|r|route) s( (dev )?\w[\w.-]*)?$/),
  nmcli: exactly(/^(general (hostname|permissions|logging)|networking( connectivity)?)$/),
  sshd: usage({ needs: "-t -T", valued: "-C -f", operands: "" }),
  nginx: exactly(/^(-[tT] -c \/etc\/nginx\/nginx\.conf|-h)$/),
  service: exactly(/^(nginx|apache2|httpd) configtest$/),

  xfs_repair: exactly(/^-n \/dev\/[\w/-]+$/),
  xfs_quota: exactly(/^(-x )?-c (report|state|df|free)( -[a-z]+)*( \/[\w./-]*)?$/),
  "zfs zpool": exactly(/^(events( -v)?|(diff|holds|userspace)( \w[\w@./:-]*)+)$/),
  btrfs: subcommand("(fi|filesystem) us|qgroup show|property (get|list)"),
  swapon: exactly(/^$/),
  cgget: usage({ switches: "-a -n -v", valued: "-g -r" }),
  dracut: exactly(/^--(list-modules|print-cmdline)$/),

  passwd: exactly(/^--status \w[\w.-]*$/),
  faillog: usage({ switches: "-a", valued: "-u", operands: "" }),
  sealert: usage({ needs: "-a -l", valued: "-a -l", operands: "" }),
  semodule: exactly(/^(-lfull|--list-modules=full)$/),
  "gpg gpg2": usage({ needs: "-d --decrypt", switches: "-q --quiet" }),
  rpm: exactly(/^(-E|--eval) %\{?(rhel|fedora|dist|_arch)\}?$|^--(query|checksig|verify)( \w[\w.+-]*)+$/),
  "dnf yum": exactly(/^(needs-restarting( -[rs])?|config-manager --dump|module provides \w[\w.+-]*)$/),
  "apt apt-get": exactly(/^(check|changelog \w[\w.+-]*)$/),
  zypper: exactly(/^(lr -[uEP]|patches|patch-check|products|patterns)$/),

  php: exactly(/^(--modules|--info|-r phpinfo\(\);)$/),
  jinfo: exactly(/^(-flags|-sysprops|-flag \w+)? ?[\d\ufdd2]*$/),
  hdfs: exactly(/^(dfs -(ls|du|df|count|cat)( -[hsR])*( \/\S*)*|dfsadmin -report)$/),
  git: exactly(/^ls-remote( --(heads|tags))* https:\/\/[\w./-]+$/),
  jmap: usage({ needs: "-histo -heap", operands: PROCESS, singleDash: true }),
  "pstack jstack": usage({ operands: `(${PROCESS})?` }),
  "kafka-configs kafka-configs.sh kafka-log-dirs kafka-log-dirs.sh": usage({
    needs: "--describe",
    switches: "--all",
    valued: "--bootstrap-server --entity-type --entity-name --topic --topic-list --broker-list",
    operands: "",
  }),
  "redis-cli": exactly(
    /^((-[hpa] \w\S*|-c) )*(monitor|--latency-(history|dist)|--hotkeys|--cluster (check|info) \w\S*)$/i,
  ),
  pg_dump: usage({ switches: "-s --schema-only", valued: "-h -p -U -d -t -n" }),
  vault: subcommand("operator (raft autopilot state|members)|read sys/(health|leader|mounts|seal-status)", {
    singleDash: true,
  }),
  amtool: subcommand("(alert|silence|config)$|config (show|routes)"),
  logcli: subcommand("query|labels|series"),
  docker: exactly(/^(config (ls|inspect \w[\w.-]*)|system connection (ls|list))$/),
  flux: subcommand("stats|tree|events|trace", { valued: "-n", switches: "-A" }),
  argocd: subcommand("app (manifests|resources|logs)"),
  terraform: exactly(/^state pull$/),
  // `get-credentials` and its like write a file, so the verbs are spelt out.
  az: subcommand(
    `(ad|role|monitor|keyvault|network|aks|vm|vmss|postgres|redis|servicebus|identity|policy|backup)( (${AZURE_PARTS})){0,3} ` +
      "(list(-[a-z-]+)?|show(-[a-z-]+)?|get-(upgrades|versions|instance-view))|graph query",
    { valued: "-g -n -o -l -q --output" },
  ),
  aws: subcommand(
    "s3api get-object-(acl|tagging|attributes)|apigateway get-(rest-apis?|stages?|resources)|logs get-query-results",
    { valued: "--profile --region --output --query", isClosed: true },
  ),
};
