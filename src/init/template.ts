import { stringify } from "yaml";
import type { Suggestions } from "./project-kinds.ts";

export interface Basics {
  name: string;
  target: string;
  host: string;
  user: string | undefined;
  remotePath: string;
}

const value = (text: string): string => stringify(text, { lineWidth: 0, blockQuote: false }).trimEnd();
const list = (items: string[]): string => `[${items.map((item) => JSON.stringify(item)).join(", ")}]`;

/** Guesses that would run something on the server are left commented out. */
export function configText(basics: Basics, suggested: Suggestions, schemaPath: string): string {
  const kinds = suggested.kinds.length > 0 ? ` for ${suggested.kinds.join(" and ")}` : "";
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

    # What deploy does after the sync. These are suggestions${kinds}:
    # check each, then remove its #.
    # before_restart: ${list(suggested.beforeRestart)}
    # restart_cmd: ${value(suggested.restartCmd)}
    # health_check: { url: "http://127.0.0.1:3000/", timeout: 30 }

    # Shown when a command fails: files, globs, journal:UNIT or docker:NAME.
    logs: ${list([...suggested.logs, "logs/error.log"])}

    # Dangerous commands always ask first. These are stricter.
    # require_confirmation: true
    # blocked_patterns: [rm -rf, drop table]
    # allowed_commands: [npm, pm2]
`;
}
