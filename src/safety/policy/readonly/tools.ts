import { containerArguments, dockerCall } from "../../programs/containers.ts";
import type { Table } from "../../programs/table.ts";
import { hasUnknown } from "../../shell/marks.ts";
import { isAmong } from "../../shell/options.ts";
import { allOf, type Check, isSettled, only, verbs, without } from "./check.ts";
import { gitLooks } from "./git.ts";

const DOCKER_KINDS = "image|volume|network|system|context|node|service|stack|secret|plugin|buildx|pod|manifest|machine";

const docker: Check = (call) => {
  const { verb, rest, global } = dockerCall(call.program, call.args);
  const options = "-f -p --file --project-name --project-directory --env-file --profile --ansi";
  const isPlain = global.every((own) =>
    own.options.every(({ name, value = "" }) => isAmong(name, options) && !hasUnknown(value)),
  );
  if (!isPlain) return false;
  if (/^(ps|ls|list|logs|inspect|images|top|stats|port|diff|history|info|version|events)$/.test(verb)) return true;
  if (verb === "config" && global.length + Number(call.program !== "docker") > 1)
    return without("-o --output --lock-image-digests")(call);
  if (verb !== "exec")
    return (
      isAmong(verb, DOCKER_KINDS.replaceAll("|", " ")) &&
      /^(ls|list|inspect|history|df|info|ps|logs|show|services)$/.test(rest[0] ?? "")
    );
  // The command inside is judged by itself.
  const own = containerArguments(rest);
  return own.operands.length > 1 && own.options.every(({ name }) => isAmong(name, "-i -t -T -w --workdir"));
};

const kubectl: Check = (call) =>
  (call.does("exec") ? call.args.slice(0, -1).includes("--") : true) &&
  !call.args.some((word) =>
    /^--(kubeconfig|output-directory|profile|cache-dir|log-file|log-dir|post-renderer)/.test(word),
  ) &&
  verbs(
    call.program === "helm"
      ? "list|ls|status|history|get|show|search|version|env|repo list"
      : "get|describe|logs|top|whoami|status|adm (top|node-logs)|explain|events|version|exec|api-(resources|versions)|cluster-info$|auth (can-i|whoami)|" +
          "config (view|current-context|get-\\w+)|rollout (status|history)",
    "-A --all-namespaces",
  )(call);

const REDIS_READS =
  /^(ping|info|dbsize|time|role|lastsave|m?get|strlen|exists|type|p?ttl|keys|[hsz]?scan|h(get|getall|mget|keys|vals|len|exists)|l(len|range|index)|s(card|members|ismember)|z(card|range|revrange|score|count)|x(len|range|info)|config get|client list|slowlog (get|len)|memory (usage|stats|doctor)|cluster (info|nodes)|latency (latest|doctor))( |$)/i;

const redis: Check = (call) =>
  only("-h -p -s -a -u -n --user --pass --tls --raw --no-auth-warning --scan --pattern --bigkeys --stat")(call) &&
  (REDIS_READS.test(call.operands.join(" ")) || (call.operands.length === 0 && call.has("--scan --bigkeys --stat")));

/** Developers' and operators' tools, of which some subcommands only look. */
export const TOOL_PROGRAMS: Table<Check> = {
  git: gitLooks,
  "docker docker-compose": docker,
  "kubectl helm": kubectl,
  "redis-cli": redis,
  pm2: allOf(
    only("-m --lines --nostream --err --out --raw --timestamp --json --no-color --sort"),
    verbs("list|ls|l|ps|status|jlist|prettylist|describe|desc|show|info|logs|env|pid|id"),
  ),
  "npm pnpm": allOf(
    only("-g -a -l --global --all --depth --json --long --omit --prod --production --parseable"),
    verbs("ls|list|ll|view|outdated|explain|why|root|prefix|audit$|config (get|list)|pkg get", "-g --global"),
  ),
  "pip gem composer bundle": allOf(
    only("-o -f -v --outdated --format --local --installed --direct"),
    verbs("list|show|freeze|info|check$"),
  ),
  yarn: allOf(only("--depth --json --pattern"), verbs("list|info|why|outdated")),
  php: ({ args }) => args.length === 1 && /^(-m|-i|--ini)$/.test(args[0] ?? ""),
  python: (call) =>
    isSettled(call) &&
    (/^-m pip /.test(call.args.join(" ")) || /^-m json\.tool( [\w./][\w./-]*)?$/.test(call.args.join(" "))),
  "json.tool": ({ operands }) => operands.length < 2,
  "mysqladmin mariadb-admin": (call) =>
    only("-u -h -P -S --user --host --port --password")(call) &&
    /^(ping|status|processlist|version|extended-status|variables)$/.test(call.operands.join(" ")),
};
