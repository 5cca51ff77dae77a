import { containerArguments, dockerCall } from "../../programs/containers.ts";
import type { Table } from "../../programs/table.ts";
import { hasUnknown } from "../../shell/marks.ts";
import { isAmong } from "../../shell/options.ts";
import { allOf, type Check, isOneWord, isSettled, only, verbs, without } from "./check.ts";
import { clusterLooks } from "./clusters.ts";
import { gitLooks } from "./git.ts";

const DOCKER_KINDS = "image|volume|network|system|context|node|service|stack|secret|plugin|pod|manifest|machine";

function steersEngine(word: string): boolean {
  return /^--(\S*(root|path|dir|profile|args|runtime|conmon|cmd)|storage|module|out(=|$)|ssh|syslog|imagestore)/.test(
    word,
  );
}

const docker: Check = (call) => {
  const { verb, rest, global } = dockerCall(call.program, call.args);
  const options = "-f -p --file --project-name --project-directory --env-file --profile --ansi";
  const isPlain = global.every((own) =>
    own.options.every(({ name, value = "" }) => isAmong(name, options) && !hasUnknown(value) && isOneWord(value)),
  );
  // Podman and nerdctl take their global options after the verb too.
  const isDocker = /(^|\/)docker(-compose)?$/.test(call.words[0] ?? "");
  if (!isPlain || (!isDocker && verb !== "exec" && (!isSettled(call) || rest.some(steersEngine)))) return false;
  if (verb === "buildx")
    return isSettled(call) && /^(ls|du|version|(imagetools )?inspect( \w\S*)?|history ls)$/.test(rest.join(" "));
  if (/^(ps|ls|list|logs|inspect|images|top|stats|port|diff|history|info|version|events)$/.test(verb)) return true;
  if (verb === "config" && global.length + Number(call.program !== "docker") > 1)
    return without("-o --output --lock-image-digests")(call);
  if (verb !== "exec")
    return (
      isAmong(verb, DOCKER_KINDS.replaceAll("|", " ")) &&
      /^(ls|list|inspect|history|df|info|ps|logs|show|services|version|du|exists)$/.test(rest[0] ?? "")
    );
  // The command inside is judged by itself.
  const own = containerArguments(rest);
  return (
    own.operands.length > 1 &&
    own.values("-u --user").every((user) => /^(?!root\b)[a-z1-9][\w:-]*$/.test(user)) &&
    own.values("-e --env").every((word) => /^\w+(=|$)/.test(word)) &&
    own.options.every(({ name }) => isAmong(name, "-i -t -T -w -u -e --workdir --user --env --interactive --tty"))
  );
};

const REDIS_READS =
  /^(ping|info|dbsize|time|role|lastsave|m?get|strlen|exists|type|p?ttl|keys|[hsz]?scan|h(get|getall|mget|keys|vals|len|exists)|l(len|range|index)|s(card|members|ismember)|z(card|range|revrange|score|count)|x(len|range|info)|config get|client list|slowlog (get|len)|memory (usage|stats|doctor)|cluster (info|nodes|slots|shards)|latency (latest|doctor|history)|client info|acl (list|whoami|users)|object (encoding|idletime)|pubsub (channels|numsub)|module list|sentinel (masters?|replicas|slaves|sentinels|get-master-addr-by-name))( |$)/i;

const redis: Check = (call) =>
  only(
    "-h -p -s -a -u -n -c --user --pass --tls --raw --no-auth-warning --scan --pattern --bigkeys --memkeys --stat --latency",
  )(call) &&
  (REDIS_READS.test(call.operands.join(" ")) ||
    (call.operands.length === 0 && call.has("--scan --bigkeys --memkeys --stat --latency")));

/** Developers' and operators' tools, of which some subcommands only look. */
export const TOOL_PROGRAMS: Table<Check> = {
  git: gitLooks,
  "docker docker-compose": docker,
  "kubectl helm": clusterLooks,
  "redis-cli": redis,
  pm2: allOf(
    only("-m --lines --nostream --err --out --raw --timestamp --json --no-color --sort"),
    verbs("list|ls|l|ps|status|jlist|prettylist|describe|desc|show|info|logs|env|pid|id"),
  ),
  "npm pnpm": allOf(
    only("-g -a -l --global --location --all --depth --json --long --omit --prod --production --parseable"),
    verbs("ls|list|ll|view|outdated|explain|why|root|prefix|audit$|config (get|list)|pkg get", "-g --global"),
  ),
  "pip gem composer bundle": allOf(
    only("-o -f -v --outdated --format --local --installed --direct"),
    verbs("list|show|freeze|info|check$"),
    // Composer runs the project's script of a name that it does not have itself.
    (call) => call.program !== "composer" || call.does("list|show|info"),
  ),
  yarn: allOf(only("--depth --json --pattern"), verbs("list|info|why|outdated")),
  php: ({ args }) => args.length === 1 && /^(-m|-i|--ini)$/.test(args[0] ?? ""),
  python: (call) =>
    isSettled(call) &&
    (/^-m pip /.test(call.args.join(" ")) || /^-m json\.tool( [\w./][\w./-]*)?$/.test(call.args.join(" "))),
  "json.tool": ({ operands }) => operands.length < 2,
};
