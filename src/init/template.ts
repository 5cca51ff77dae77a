import { stringify } from "yaml";
import type { Suggestions } from "./project-kinds.ts";
import type { Keys } from "./stacks/stack.ts";

export interface Basics {
  name: string;
  target: string;
  host: string;
  user: string | undefined;
  remotePath: string;
}

const value = (text: string): string => stringify(text, { lineWidth: 0, blockQuote: false }).trimEnd();
const list = (items: string[]): string => `[${items.map((item) => JSON.stringify(item)).join(", ")}]`;

const ORDER = [
  "env",
  "setup",
  "releases",
  "before_restart",
  "migrate",
  "trial",
  "restart_cmd",
  "health_check",
] as const;
const REMARKS: Partial<Record<keyof Keys, string>> = {
  releases: " # each deploy gets a folder, and `current` leads to the live one",
  trial: " # must be healthy on $PORT before it gets traffic",
};

function linesOf(key: keyof Keys, given: Keys[keyof Keys]): string[] {
  if (Array.isArray(given)) return given.length > 0 ? [`${key}: ${list(given)}`] : [];
  if (typeof given === "object") {
    const pairs = Object.entries(given).flatMap(([name, text]) => (text ? [`${name}: ${JSON.stringify(text)}`] : []));
    return [`${key}: { ${pairs.join(", ")} }`];
  }
  if (typeof given === "string" && given.includes("\n"))
    return [`${key}: |`, ...given.split("\n").map((line) => `  ${line}`)];
  return given === undefined
    ? []
    : [`${key}: ${typeof given === "number" ? given : value(given)}${REMARKS[key] ?? ""}`];
}

function deployLines({ keys, guesses = {} }: Suggestions): string {
  const all = ORDER.flatMap((key) => {
    const known = linesOf(key, keys[key]);
    return known.length > 0 ? known : linesOf(key, guesses[key]).map((line) => `# ${line}`);
  });
  return all.join("\n    ");
}

export function configText(basics: Basics, suggested: Suggestions, schemaPath: string): string {
  const kinds = suggested.kinds.length > 0 ? `, for ${suggested.kinds.join(" and ")}` : "";
  return `# yaml-language-server: $schema=${schemaPath}
project_name: ${value(basics.name)}

targets:
  ${value(basics.target)}:
    host: ${value(basics.host)} # a name, an address or an ssh_config alias
    ${basics.user ? `user: ${value(basics.user)}` : "# user: deploy"}
    # port: 22
    # ssh_key: ~/.ssh/id_ed25519
    remote_path: ${value(basics.remotePath)}

    # All that git would not ignore is sent, but for these.
    exclude: ${list(suggested.exclude)}
    # include: [dist/] # sent although ignored

    # The server's own: sent only when missing, and never replaced.
    shared: ${list(suggested.shared ?? [])}

    # What deploy does after the sync${kinds}.
    # A line with # is a guess: check it, then remove the #.
    ${deployLines(suggested)}

    # Shown when a command fails: files, globs, journal:UNIT, pm2:NAME and more.
    ${suggested.logs?.length ? `logs: ${list(suggested.logs)}` : '# logs: ["logs/error.log"]'}

    # Dangerous commands always ask first. These are stricter.
    # require_confirmation: true
    # blocked_patterns: [rm -rf, drop table]
    # allowed_commands: [npm, pm2]
`;
}
