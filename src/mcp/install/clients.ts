import { existsSync } from "node:fs";
import { dirname, isAbsolute, join } from "node:path";
import { homeFolder } from "../../base/folders.ts";

export const SERVER_NAME = "remote-bridge";

/** How a client starts the server. */
export interface Launch {
  command: string;
  args: string[];
}

/** A settings file, whose name's ending gives its format. */
export interface SettingsLocation {
  path: string;
  /** The top-level key that holds the servers, by name. */
  section: string;
  /** The section is a list of entries that each have a `name`. */
  isList?: boolean;
  /** What a new file must hold to be valid. */
  blank?: string;
  entry(launch: Launch): Record<string, unknown>;
}

export interface Client {
  name: string;
  /** The client counts as present when one of these exists. */
  signs: string[];
  user: SettingsLocation;
  /** Its path is relative to the project. */
  project?: SettingsLocation;
}

function folderFrom(variable: string, ...underHome: string[]): string {
  const value = process.env[variable];
  return value && isAbsolute(value) ? value : join(homeFolder(), ...underHome);
}

/** Clients withhold most variables. The SSH agent needs the first, and the keyring on Linux the second. */
const FORWARDED = ["SSH_AUTH_SOCK", "DBUS_SESSION_BUS_ADDRESS"];

/** `reference` is how a client's settings name the variable `NAME`. */
function forwarded(reference: string): Record<string, string> {
  return Object.fromEntries(FORWARDED.map((name) => [name, reference.replace("NAME", name)]));
}

function withAgent(reference: string, fixed: object = {}): SettingsLocation["entry"] {
  return (launch) => ({ ...fixed, ...launch, env: forwarded(reference) });
}

function client(
  name: string,
  userFile: string,
  projectFile: string | undefined,
  shape: Partial<SettingsLocation>,
): Client {
  const user: SettingsLocation = {
    section: "mcpServers",
    entry: (launch) => ({ ...launch }),
    ...shape,
    path: userFile,
  };
  return { name, signs: [dirname(userFile)], user, ...(projectFile && { project: { ...user, path: projectFile } }) };
}

export function knownClients(): Client[] {
  const home = homeFolder();
  const xdg = folderFrom("XDG_CONFIG_HOME", ".config");
  const settings = process.platform === "win32" ? folderFrom("APPDATA", "AppData", "Roaming") : xdg;
  const apps = process.platform === "darwin" ? join(home, "Library", "Application Support") : settings;
  const claudeFile = join(folderFrom("CLAUDE_CONFIG_DIR"), ".claude.json");
  const openCodeFile = join(xdg, "opencode", "opencode.json");
  const goose = process.platform === "win32" ? join(settings, "Block", "goose", "config") : join(xdg, "goose");
  const agent = "${env:NAME}";
  const stdio = withAgent(agent, { type: "stdio" });
  return [
    {
      ...client("claude-code", claudeFile, ".mcp.json", { entry: withAgent("${NAME:-}", { type: "stdio" }) }),
      signs: [claudeFile, join(home, ".claude")],
    },
    client("claude-desktop", join(apps, "Claude", "claude_desktop_config.json"), undefined, {}),
    client("cursor", join(home, ".cursor", "mcp.json"), ".cursor/mcp.json", { entry: stdio }),
    client("vscode", join(apps, "Code", "User", "mcp.json"), ".vscode/mcp.json", { section: "servers", entry: stdio }),
    client("windsurf", join(home, ".codeium", "windsurf", "mcp_config.json"), undefined, { entry: withAgent(agent) }),
    client("devin", join(settings, "devin", "mcp_config.json"), ".devin/mcp_config.json", { entry: withAgent(agent) }),
    client("zed", join(settings, "zed", "settings.json"), ".zed/settings.json", { section: "context_servers" }),
    client("codex", join(folderFrom("CODEX_HOME", ".codex"), "config.toml"), ".codex/config.toml", {
      section: "mcp_servers",
      entry: (launch) => ({ ...launch, env_vars: FORWARDED }),
    }),
    client("gemini", join(home, ".gemini", "settings.json"), ".gemini/settings.json", {
      entry: withAgent("$NAME"),
    }),
    client("opencode", existsSync(`${openCodeFile}c`) ? `${openCodeFile}c` : openCodeFile, "opencode.json", {
      section: "mcp",
      entry: ({ command, args }) => ({
        type: "local",
        command: [command, ...args],
        environment: forwarded("{env:NAME}"),
      }),
    }),
    {
      ...client("cline", join(home, ".cline", "data", "settings", "cline_mcp_settings.json"), undefined, {
        entry: withAgent(agent),
      }),
      signs: [join(home, ".cline")],
    },
    {
      ...client("continue", join(home, ".continue", "config.yaml"), undefined, {
        isList: true,
        blank: "name: Local Config\nversion: 1.0.0\nschema: v1\n",
        entry: (launch) => ({ name: SERVER_NAME, ...launch }),
      }),
      project: {
        path: `.continue/mcpServers/${SERVER_NAME}.json`,
        section: "mcpServers",
        entry: (each) => ({ ...each }),
      },
    },
    client("goose", join(goose, "config.yaml"), undefined, {
      section: "extensions",
      entry: ({ command, args }) => ({ name: SERVER_NAME, type: "stdio", cmd: command, args, enabled: true }),
    }),
  ];
}
