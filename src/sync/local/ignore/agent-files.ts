const WORKTREES = [
  ".worktrees",
  ...["claude", "codex", "cursor", "gemini", "kilocode", "qwen", "windsurf"].map((agent) => `.${agent}/worktrees`),
];

/** They hold the keys of other MCP servers. */
const MCP_SETTINGS = [
  ...[".mcp.json", ".claude.json", ".claude/settings.local.json", ".codex/config.toml", ".continue/mcpservers"],
  ...["opencode.json", "opencode.jsonc", ".devin/mcp_config.json", ".junie/mcp", ".kiro/settings/mcp.json"],
  ...["amazonq", "cursor", "factory", "kilocode", "roo", "trae", "vscode"].map((agent) => `.${agent}/mcp.json`),
  ...["gemini", "qwen", "zed"].map((agent) => `.${agent}/settings.json`),
];

/** What AI tools keep in a project, at any depth and in any letter case. It is sent only if `include` names it. */
export const AGENT_FILES: string[] = [...WORKTREES, ...MCP_SETTINGS];

const LAST_NAMES = new Set(AGENT_FILES.map((path) => path.slice(path.lastIndexOf("/") + 1)));

/** `folder` is empty, or ends in a slash. */
export function isAgentFile(folder: string, name: string): boolean {
  if (!LAST_NAMES.has(name.toLowerCase())) return false;
  const path = `/${folder}${name}`.toLowerCase();
  return AGENT_FILES.some((each) => path.endsWith(`/${each}`));
}

/** The agent's file or folder that `path` is, or is in. */
export function agentFileAround(path: string): string | undefined {
  let folder = "";
  for (const name of path.split("/")) {
    if (isAgentFile(folder, name)) return folder + name;
    folder += `${name}/`;
  }
  return undefined;
}
