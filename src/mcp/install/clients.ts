import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { readIfPresent } from "../../base/files.ts";
import { homeFolder } from "../../base/folders.ts";
import { claudeDesktopFiles, pathIn, settingsFolders } from "./folders.ts";
import { FORWARDED, forwarded, RELAY_PREFIX } from "./variables.ts";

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
  /** What a file with no settings must hold to be valid. */
  blank?: string;
  /** Variables that an earlier version put in the entry, with these values, and that do harm. */
  harmful?: Record<string, string>;
  entry(launch: Launch): Record<string, unknown>;
}

export interface Client {
  name: string;
  /** The client counts as present when one of these exists. */
  signs: string[];
  /** One for each build of the client. */
  user: SettingsLocation[];
  /** Where an earlier install may have put the entry, which now moves from there. */
  former?: SettingsLocation;
  /** Its path is relative to the project. */
  project?: SettingsLocation;
  /** From the user's settings it may start the server outside the project, without saying which folder is open. */
  needsConfig?: boolean;
  /** The folders that it reads skills from. The project's is relative. */
  skills?: { user: string; project: string };
}

const CONTINUE_BLANK = "name: Local Config\nversion: 1.0.0\nschema: v1\n";
const SHARED_SKILLS = join(".agents", "skills");

function withAgent(reference: string, fixed: object = {}): SettingsLocation["entry"] {
  return (launch) => ({ ...fixed, ...launch, env: forwarded(reference) });
}

function location(path: string, shape: Partial<SettingsLocation> = {}): SettingsLocation {
  return { section: "mcpServers", entry: (launch) => ({ ...launch }), ...shape, path };
}

function skillsIn(user: string, project: string): NonNullable<Client["skills"]> {
  return { user: join(user, "skills"), project: join(project, "skills") };
}

/** Most clients read one folder of skills in common, and would list a skill twice that their own folder has too. */
function client(
  name: string,
  userFile: string,
  projectFile: string | undefined,
  shape: Partial<SettingsLocation>,
): Client {
  return {
    name,
    signs: [dirname(userFile)],
    user: [location(userFile, shape)],
    ...(projectFile && { project: location(projectFile, shape) }),
    skills: { user: join(homeFolder(), SHARED_SKILLS), project: SHARED_SKILLS },
  };
}

function claudeCode(): Client {
  const moved = pathIn("CLAUDE_CONFIG_DIR");
  const [file, folder] = [join(moved ?? homeFolder(), ".claude.json"), moved ?? join(homeFolder(), ".claude")];
  return {
    ...client("claude-code", file, ".mcp.json", { entry: withAgent("${NAME:-}", { type: "stdio" }) }),
    signs: [file, folder],
    skills: skillsIn(folder, ".claude"),
  };
}

function claudeDesktop(platform: string): Client {
  const files = claudeDesktopFiles(platform);
  // An MSIX build has its LocalCache before its first start.
  const signs = files.map((file) => dirname(file).replace(/(?<=[/\\]LocalCache)[/\\]Roaming[/\\]Claude$/, ""));
  return { name: "claude-desktop", signs, user: files.map((file) => location(file)), needsConfig: true };
}

function gemini(): Client {
  const home = pathIn("GEMINI_CLI_HOME") ?? homeFolder();
  return {
    ...client("gemini", join(home, ".gemini", "settings.json"), ".gemini/settings.json", { entry: withAgent("$NAME") }),
    skills: { user: join(home, SHARED_SKILLS), project: SHARED_SKILLS },
  };
}

function openCode(xdg: string): Client {
  const plain = join(pathIn("OPENCODE_CONFIG_DIR") ?? join(xdg, "opencode"), "opencode.json");
  const file = pathIn("OPENCODE_CONFIG") ?? (existsSync(`${plain}c`) ? `${plain}c` : plain);
  return client("opencode", file, "opencode.json", {
    section: "mcp",
    entry: ({ command, args }) => ({
      type: "local",
      command: [command, ...args],
      environment: forwarded("{env:NAME}"),
    }),
  });
}

/** Its extension withholds variables and expands references. Its CLI, which reads the same file, does neither. */
function cline(): Client {
  const folder = pathIn("CLINE_DIR") ?? join(homeFolder(), ".cline");
  const data = pathIn("CLINE_DATA_DIR") ?? join(folder, "data");
  const file = pathIn("CLINE_MCP_SETTINGS_PATH") ?? join(data, "settings", "cline_mcp_settings.json");
  return {
    ...client("cline", file, undefined, {
      entry: (launch) => ({ ...launch, env: forwarded("${env:NAME}", RELAY_PREFIX) }),
      harmful: forwarded("${env:NAME}"),
    }),
    signs: [folder, data],
    needsConfig: true,
  };
}

/** Any `config.yaml` hides `config.json`, so only one of the user's own is edited. A file of servers goes with both. */
function continueClient(): Client {
  const folder = pathIn("CONTINUE_GLOBAL_DIR") ?? join(homeFolder(), ".continue");
  const servers = join("mcpServers", `${SERVER_NAME}.json`);
  const apart = location(join(folder, servers));
  const inYaml = location(join(folder, "config.yaml"), {
    isList: true,
    blank: CONTINUE_BLANK,
    entry: (launch) => ({ name: SERVER_NAME, ...launch }),
  });
  const isOurs = (): boolean => {
    const text = readIfPresent(inYaml.path)?.toString() ?? "";
    const start = `${CONTINUE_BLANK}mcpServers:\n  - name: ${SERVER_NAME}\n`;
    return text.startsWith(start) && !/^ {0,3}\S/m.test(text.slice(start.length));
  };
  const usesYaml = existsSync(inYaml.path) && !(existsSync(join(folder, "config.json")) && isOurs());
  return {
    name: "continue",
    signs: [folder],
    user: [usesYaml ? inYaml : apart],
    former: usesYaml ? apart : inYaml,
    project: location(join(".continue", servers)),
    needsConfig: true,
    skills: skillsIn(folder, ".continue"),
  };
}

function goose(platform: string): Client {
  const { xdg, settings } = settingsFolders(platform);
  const usual = platform === "win32" ? join(settings, "Block", "goose", "config") : join(xdg, "goose");
  const root = pathIn("GOOSE_PATH_ROOT");
  const folder = root ? join(root, "config") : usual;
  return {
    ...client("goose", join(folder, "config.yaml"), undefined, {
      section: "extensions",
      entry: ({ command, args }) => ({ name: SERVER_NAME, type: "stdio", cmd: command, args, enabled: true }),
    }),
    skills: skillsIn(folder, ".goose"),
  };
}

export function knownClients(platform: string = process.platform): Client[] {
  const home = homeFolder();
  const { xdg, settings, apps } = settingsFolders(platform);
  const portable = pathIn("VSCODE_PORTABLE");
  const code = portable ? join(portable, "user-data") : join(pathIn("VSCODE_APPDATA") ?? apps, "Code");
  const windsurf = join(home, ".codeium", "windsurf");
  const agent = withAgent("${env:NAME}");
  const stdio = withAgent("${env:NAME}", { type: "stdio" });
  return [
    claudeCode(),
    claudeDesktop(platform),
    client("cursor", join(home, ".cursor", "mcp.json"), ".cursor/mcp.json", { entry: stdio }),
    {
      ...client("vscode", join(code, "User", "mcp.json"), ".vscode/mcp.json", { section: "servers", entry: stdio }),
      skills: skillsIn(join(home, ".copilot"), ".github"),
    },
    {
      ...client("windsurf", join(windsurf, "mcp_config.json"), undefined, { entry: agent }),
      needsConfig: true,
      skills: skillsIn(windsurf, ".windsurf"),
    },
    client("devin", join(settings, "devin", "mcp_config.json"), ".devin/mcp_config.json", { entry: agent }),
    client("zed", join(settings, "zed", "settings.json"), ".zed/settings.json", { section: "context_servers" }),
    client("codex", join(pathIn("CODEX_HOME") ?? join(home, ".codex"), "config.toml"), ".codex/config.toml", {
      section: "mcp_servers",
      entry: (launch) => ({ ...launch, env_vars: FORWARDED }),
    }),
    gemini(),
    openCode(xdg),
    cline(),
    continueClient(),
    goose(platform),
  ];
}
