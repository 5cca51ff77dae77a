import type { Table } from "../../programs/table.ts";
import type { Call } from "../../shell/call.ts";
import { isLiteral } from "../../shell/marks.ts";
import { Arguments, isAmong } from "../../shell/options.ts";
import { allOf, anyOf, type Check, exactly, isOneWord, isSettled } from "./check.ts";
import { onlyShapesReport } from "./report-options.ts";

const OUTPUT_FORMAT = /^(json\w*|ya?ml|text|table|tsv|wide|csv|name|none|noheader|columns=[\w,]+)$/;
const PLAIN_SWITCHES = "--json --quiet --verbose --no-color --no-ansi --no-pager --allow-root --no-interaction --debug";

interface Options {
  /** Harmless options that take a value, and those that take none. Of the short ones, no others may be given. */
  valued?: string;
  switches?: string;
  singleDash?: boolean;
  /** No argument after the phrase can make it change anything, so a variable may stand there. */
  isClosed?: boolean;
}

/**
 * The subcommand is one of `phrases`, the source of a regular expression. An option that we do not know may stand only
 * after it, where it cannot take a part of the phrase as its value and leave the real subcommand.
 */
export function subcommand(
  phrases: string,
  { valued = "", switches = "", singleDash = false, isClosed = false }: Options = {},
): Check {
  return (call: Call) => {
    const { operands, options } = new Arguments(call.args, { valued, singleDash });
    const phrase = new RegExp(`^(?:${phrases})(?= |$)`).exec(operands.slice(0, 8).join(" "))?.[0];
    if (phrase === undefined || !isLiteral(phrase) || !(isClosed || isSettled(call))) return false;
    const length = phrase === "" ? 0 : phrase.split(" ").length;
    if (operands.slice(0, length).join(" ") !== phrase || (length === 0 && operands.length > 0)) return false;
    // Some join their operands, and read them as a list of commands.
    if (!isClosed && operands.some((word) => /[;\n]/.test(word))) return false;
    return options.every(({ name, value, position }) => {
      if (position < length && !isOneWord(name + value)) return false;
      if (isClosed && position >= length) return true;
      if (isAmong(name, `${valued} ${switches} ${PLAIN_SWITCHES}`)) return true;
      if (name === "--output" && OUTPUT_FORMAT.test(value ?? "")) return true;
      return onlyShapesReport(name) && (position >= length || value !== undefined);
    });
  };
}

/** A remote such as `:sftp,ssh=program:` or `ssh://-oProxyCommand=…` names a program to run. */
export const hasPlainRemotes: Check = ({ args }) =>
  !args.some((word) => /,\s*\w+\s*=.*:|[:/@]-o|\ufdd0.*:|rclone:.*\ufdd0/s.test(word));

const SHOWS = "list|ls|show|get|describe|status|info|inspect|view";

/** A group of commands and then a verb that only looks. `groups` must name no verb, which would take it as a name. */
export function grouped(groups: string): string {
  return `(${groups})( (${groups})){0,3} (${SHOWS})`;
}

const WP_GROUPS =
  "plugin|theme|user|post|comment|option|site|term|menu|role|cap|cron|event|schedule|config|transient|rewrite|sidebar|" +
  "widget|language|core|meta|post-type|taxonomy|maintenance-mode|cli|package|super-admin";
const GCLOUD_GROUPS =
  "alpha|beta|compute|instances|disks|snapshots|images|networks|subnets|addresses|firewall-rules|zones|regions|" +
  "backend-services|forwarding-rules|health-checks|instance-groups|managed|operations|routers|sql|backups|databases|" +
  "users|container|clusters|node-pools|projects|config|configurations|auth|iam|service-accounts|roles|keys|run|" +
  "services|revisions|functions|storage|buckets|dns|managed-zones|record-sets|pubsub|topics|subscriptions|secrets|" +
  "versions|builds|app|redis|artifacts|repositories|project-info|target-pools|url-maps|ssl-certificates|routes|" +
  "machine-types|instance-templates|monitoring|dashboards|policies|logging|logs|sinks|scheduler|jobs|organizations|billing|accounts";
const AZURE_GROUPS =
  "account|group|vm|image|sig|scope-map|feature|provider|extension|disk|snapshot|aks|nodepool|acr|repository|webapp|functionapp|containerapp|storage|container|" +
  "network|vnet|subnet|nsg|rule|public-ip|lb|dns|zone|keyvault|resource|sql|server|db|postgres|mysql|flexible-server";

/** Operators' and frameworks' tools, by the subcommands that only report. */
export const SUBCOMMAND_PROGRAMS: Table<Check> = {
  "wp wp-cli.phar": subcommand(
    `${grouped(WP_GROUPS)}|(core|cli) (version|check-update)|(core|plugin) verify-checksums|` +
      "(core|plugin|theme) is-(installed|active)|db (size|tables|prefix|columns|check)|cache type",
    { valued: "--path --url" },
  ),
  artisan: subcommand(
    "about|env|list|help|(route|event|schedule|channel|backup):list|(migrate|horizon|octane):status|queue:failed|" +
      "(config|db|model):show|db:table|horizon:(list|supervisors)",
    { valued: "--path", switches: "-v -V" },
  ),
  console: subcommand(
    "about|list|debug:[\\w:-]+|lint:\\w+|doctrine:(migrations:(status|list|current)|schema:validate)",
  ),
  occ: subcommand("status|check|list|[\\w-]+:(list|info|report|lastseen)|config:(system|app):get|integrity:check-core"),
  drush: subcommand(
    "status|st|core[:-](status|requirements)|pm[:-]list|pml|config[:-](get|status)|cget|watchdog[:-]show|ws|updatedb[:-]status|user[:-]information",
  ),
  "manage.py django-admin django": subcommand("check|showmigrations|sqlmigrate|diffsettings|version|inspectdb"),
  // Rake runs every task that it is given.
  "rails rake": anyOf(
    subcommand("(about|routes|stats|version|middleware|db:version|db:migrate:status)$", { switches: "-T" }),
    (call) => call.program === "rails" && exactly(/^routes -[gc] \w[\w:/]*$/)(call),
  ),
  "alembic flask": subcommand("(db )?(current|history|heads|branches|show)|routes", { switches: "-v" }),
  prisma: subcommand("migrate status|validate|version", { valued: "--schema" }),
  "knex sequelize sequelize-cli typeorm": subcommand(
    "migrate:(status|list|currentVersion)|db:migrate:status|migration:show",
  ),
  "flyway liquibase dbmate": subcommand("(info|status|validate|history)$"),
  celery: subcommand("status|report|inspect", { valued: "-A -d --app" }),
  rq: subcommand("info", { valued: "-u" }),
  "rabbitmqctl rabbitmq-diagnostics rabbitmq-plugins": subcommand(
    "list(_\\w+)?|(cluster_)?status|report|environment|ping|check_\\w+|listeners|alarms|memory_breakdown|version",
    { valued: "-p -n --vhost --node", switches: "-q -s -e" },
  ),
  rclone: allOf(
    hasPlainRemotes,
    subcommand("ls(l|d|f|json)?|size|about|listremotes|version|cat|config (show|file)", { switches: "-R -v -q" }),
  ),
  restic: allOf(
    hasPlainRemotes,
    subcommand("snapshots|ls|stats|find|diff|list|cat|check|version|key list", {
      valued: "-r -p --repo --password-file --path --read-data-subset",
      switches: "-l -c -v --read-data",
    }),
  ),
  borg: allOf(hasPlainRemotes, subcommand("list|info|diff|version", { switches: "-v" })),
  borgmatic: subcommand("((r|repo-)?(list|info)|config validate)$"),
  duplicity: subcommand("collection-status|list-current-files"),
  pgbackrest: subcommand("info|version|repo-ls", { valued: "--stanza --set" }),
  "wal-g": subcommand("backup-list|wal-show|wal-verify"),
  barman: subcommand("status|list-(backups?|servers?)|show-(backup|servers?)|replication-status"),
  patronictl: subcommand("list|topology|history|show-config|version", { valued: "-c", switches: "-e" }),
  velero: subcommand("get|describe|version|(backup|restore|schedule|backup-location) (get|describe|logs)", {
    valued: "-n",
  }),
  etcdctl: subcommand("get|version|(member|alarm|user|role|lease) list|(endpoint|snapshot) (status|health)", {
    valued: "-w --write-out",
  }),
  nodetool: subcommand(
    "status|info|ring|version|describecluster|(tp|table|net|compaction|cf)stats|gossipinfo|listsnapshots",
  ),
  "consul nomad": subcommand(
    "members|info|version|status|catalog \\w+|kv get|operator raft list-peers|server members|(job|node|alloc|deployment) (status|logs)",
    { singleDash: true },
  ),
  vault: subcommand(
    "status|version|list|kv (get|list)|(secrets|auth|audit|policy) list|policy read|token lookup|operator raft list-peers",
    { singleDash: true },
  ),
  terraform: subcommand("show|output|validate|plan|graph|version|providers$|state (list|show)|workspace (list|show)", {
    valued: "-chdir -var -var-file",
    singleDash: true,
  }),
  aws: subcommand(
    "s3 (ls|presign)|(ec2|acm|elbv2|cloudfront|cloudformation|ecs|eks|rds) wait|dynamodb (scan|query|get-item)|cloudtrail (lookup-events|get-trail\\S*)|" +
      "lambda get-(function\\S*|policy|alias)|secretsmanager get-secret-value|kms get-key-\\S+|logs (tail|filter-log-events|get-log-events)|sts get-caller-identity|configure (list|get)|[\\w-]+ (describe|list)-[\\w-]+|(iam|ssm|route53|ec2|ecr|cloudwatch|cloudfront|ce|sqs|sns|service-quotas) get-[\\w-]+|s3api (head-\\w+|get-bucket-[\\w-]+|get-public-access-block)",
    {
      valued: "--profile --region --output --query --log-group-name --log-stream-name",
      isClosed: true,
    },
  ),
  gcloud: subcommand(
    `${grouped(GCLOUD_GROUPS)}|(${GCLOUD_GROUPS})( (${GCLOUD_GROUPS})){0,3} (get-(iam-policy|[a-z-]*config|health)|(describe|list)-[a-z-]+)|info|version|logging read|asset search-all-resources|config get-value|compute (backend-services get-health|instances get-serial-port-output)|projects get-iam-policy`,
    { valued: "--project" },
  ),
  az: subcommand(`${grouped(AZURE_GROUPS)}|version|acr repository show-(tags|manifests)|container logs`, {
    valued: "-g -n -o -l -p -f -s --output",
  }),
  "gsutil s3cmd bq": subcommand("ls|du|stat|info|cat|show", { switches: "-l -L -r -h -s -a -b" }),
  "doctl hcloud": subcommand(
    grouped(
      "all|compute|droplet|server|volume|image|firewall|network|domain|ssh-key|account|databases|load-balancer|floating-ip|" +
        "certificate|context|iso|server-type|location|datacenter|primary-ip|placement-group|apps|kubernetes|cluster|records|region|size",
    ),
  ),
  "fly flyctl heroku railway": subcommand(
    "status|logs|(releases|ps|apps)$|(apps|machines?|volumes|secrets|ips|deployment|certs|checks) list|(auth )?whoami|(apps|pg):info",
    { valued: "-a -n" },
  ),
  gh: subcommand("(pr|issue|run|release|repo|workflow|auth|secret) (list|view|status|checks|diff)", {
    valued: "-R -L",
    switches: "--log --log-failed",
  }),
  dokku: subcommand("[\\w-]+:(list|report|info|show)|version|logs"),
  virsh: subcommand(
    "list|(net|pool|vol|snapshot|iface)-(list|info|dumpxml)|dom(info|state|blklist|iflist|ifaddr|stats)|dumpxml|nodeinfo|version|" +
      "capabilities|domcapabilities|uri|vcpuinfo|domblkinfo|dommemstat|net-dhcp-leases|nodedev-(list|dumpxml)",
  ),
  "lxc incus": subcommand(`list|ls|info|version|${grouped("image|network|storage|profile|config|remote|project")}`),
  "qm pct pvesm pvecm": subcommand("list|status|config|nodes"),
  crictl: subcommand("ps|pods|images|imagefsinfo|logs|inspect[ip]?|statsp?|info|version", {
    valued: "-o",
    switches: "-a -q -f -p",
  }),
  "minikube kind k3d kubeadm": subcommand(
    "status|version|ip|get (clusters|nodes)|(cluster|node|token|addons|profile|image) (list|ls)|certs check-expiration|config (print|images list)",
  ),
  "argocd flux": subcommand("get|version|check|logs|(app|cluster|repo|proj) (list|get|history|diff)", {
    valued: "-n",
    switches: "-A",
  }),
  ceph: anyOf(
    ({ args }) => args.join() === "-s",
    subcommand(
      "status|health( detail)?$|df|versions?|quorum_status|progress$|(osd|mon|mgr|pg|mds) (stat|status|tree|df|dump|dump_stuck|ls|perf|find|metadata|services|blocked-by)|" +
        "osd pool (ls|get|stats|autoscale-status)|osd crush (tree|dump|rule (ls|dump))|fs (ls|status|get|dump|(subvolume|subvolumegroup|volume) (ls|info))|crash (ls|ls-new|info)|" +
        "config (get|dump|show)|auth (ls|get)|(balancer|orch) status|device ls|mgr module ls|orch (ps|ls|(host|device) ls)|daemon \\S+ (ops|status|perf dump|dump_\\w+)",
      { valued: "-f" },
    ),
  ),
  rbd: subcommand(
    "ls|list|info|du|status|children|showmapped|(snap|trash|lock) (ls|list)|mirror (image|pool) (status|info)",
    { valued: "-p" },
  ),
  lvm: subcommand("[lpv][vg](s|display|scan)"),
  gluster: subcommand("(peer|volume|pool) (status|info|list)"),
  btrfs: subcommand(
    "(fi|filesystem) (show|df|usage|du)|(sub|subvolume) (list|show)|(scrub|balance) status|device (stats|usage)",
    { switches: "-h" },
  ),
  "snapper cryptsetup": subcommand("list|list-configs|status|luksDump", { valued: "-c" }),
  nvme: subcommand("list|smart-log|id-ctrl|error-log"),
  "gitlab-ctl monit passenger-config ghost zerotier-cli tailscale netplan": subcommand(
    "status|summary|list|ls|get|info|version|tail|service-list|listnetworks|ip|netcheck",
  ),
  forever: subcommand("list"),
  nmcli: subcommand(
    "(c|con|connection|d|dev|device|g|general)( (show|status)|$)|(d|dev|device) wifi( list|$)|radio( (all|wifi|wwan))?$|",
    {
      valued: "-f -g --fields --get-values",
      switches: "-t -p --terse",
    },
  ),
  chronyc: subcommand("(tracking|sources|sourcestats|activity|ntpdata|clients|serverstats|authdata|selectdata)", {
    switches: "-n -N -v -a",
  }),
  "wg awg": subcommand("show|showconf|"),
  "ipset bridge tc": subcommand("list|(link|fdb|vlan|qdisc|class|filter)( show|$)", { switches: "-s -d" }),
  cscli: subcommand(
    "metrics( show|$)|version|(lapi|capi|console) status|config show|(decisions|alerts|bouncers|machines|collections|parsers|scenarios|notifications|hub) (list|inspect)",
  ),
  doveadm: subcommand("who|user|quota get|mailbox (list|status)|log (errors|find)|(replicator|service) status", {
    valued: "-u",
    switches: "-A",
  }),
  "kdumpctl prosodyctl ejabberdctl pcs drbdadm realm authselect tuned-adm dkms bootctl pro": subcommand(
    "(status|about|list|current|active|verify|security-status|(resource|cluster|quorum) status)$",
  ),
  "eksctl istioctl cilium": subcommand("get|status|analyze|proxy-status|utils describe-[\\w-]+", { valued: "-n" }),
  "ansible-galaxy ansible-config": subcommand("(collection|role) list|list|dump|view"),
  "qemu-img buildah skopeo": subcommand("info|images|containers|inspect|list-tags", { switches: "-a -q" }),
  ipmitool: subcommand(
    "(sdr|sensor|sel|fru)( (e?list|print)|$)|(chassis( power)?|power) status|lan print|mc info|user list|sdr type|sel info",
    {
      valued: "-H -I -U -P",
    },
  ),
  "rndc unbound-control pihole": subcommand("status|zonestatus|stats_noreset|version"),
  postfix: subcommand("status"),
  caddy: subcommand("validate|adapt|list-modules|environ", { valued: "--config --adapter" }),
  "promtool amtool": subcommand("check( \\w+)?|check-config|query|(alert|silence) query"),
  "nvm pyenv rbenv asdf fnm rustup": subcommand(
    "ls|list|ls-remote|current|versions?|which|show|(toolchain|target|component|plugin) list",
  ),
  "poetry uv pipx conda brew flatpak": subcommand(
    "list|show|info|outdated|pip (list|show|freeze)|(env|services|tool|python) (list|info)|search|doctor$|remotes|history",
  ),
  go: subcommand("env|version", { singleDash: true }),
  dotnet: exactly(/^--(info|list-(sdks|runtimes))$/),
  "supabase ollama": subcommand("status|list|ps|(migration|projects|functions) list"),
};
