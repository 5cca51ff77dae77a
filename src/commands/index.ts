import type { CommandClass } from "clipanion";

/**
 * By name, in the order that help shows them. A call loads only its own. A command with no `usage` is internal, and
 * stays out of help.
 */
export const COMMANDS: Record<string, () => CommandClass> = {
  init: () => require("./setup/init.ts").InitCommand,
  completion: () => require("./setup/completion.ts").CompletionCommand,
  apply: () => require("./answers/apply.ts").ApplyCommand,
  undo: () => require("./answers/undo.ts").UndoCommand,
  prompt: () => require("./answers/prompt.ts").PromptCommand,
  sync: () => require("./files/sync.ts").SyncCommand,
  watch: () => require("./files/watch.ts").WatchCommand,
  deploy: () => require("./deploying/deploy.ts").DeployCommand,
  restart: () => require("./deploying/restart.ts").RestartCommand,
  rollback: () => require("./deploying/rollback.ts").RollbackCommand,
  run: () => require("./running/run.ts").RunCommand,
  jobs: () => require("./running/jobs.ts").JobsCommand,
  "jobs logs": () => require("./running/jobs-logs.ts").JobsLogsCommand,
  "jobs wait": () => require("./running/jobs-wait.ts").JobsWaitCommand,
  "jobs send": () => require("./running/jobs-send.ts").JobsSendCommand,
  "jobs stop": () => require("./running/jobs-stop.ts").JobsStopCommand,
  pull: () => require("./running/pull.ts").PullCommand,
  tunnel: () => require("./running/tunnel.ts").TunnelCommand,
  logs: () => require("./inspecting/logs.ts").LogsCommand,
  status: () => require("./inspecting/status.ts").StatusCommand,
  diagnose: () => require("./inspecting/diagnose.ts").DiagnoseCommand,
  preflight: () => require("./inspecting/preflight.ts").PreflightCommand,
  compare: () => require("./inspecting/compare.ts").CompareCommand,
  targets: () => require("./inspecting/targets.ts").TargetsCommand,
  check: () => require("./safety/check.ts").CheckCommand,
  audit: () => require("./safety/audit.ts").AuditCommand,
  mcp: () => require("./agents/mcp.ts").McpCommand,
  "mcp install": () => require("./agents/install.ts").McpInstallCommand,
  "mcp uninstall": () => require("./agents/uninstall.ts").McpUninstallCommand,
  approve: () => require("./agents/approve.ts").ApproveCommand,
  disconnect: () => require("./connection/disconnect.ts").DisconnectCommand,
  "internal-keeper": () => require("./connection/keeper.ts").KeeperCommand,
  "internal-askpass": () => require("./connection/askpass.ts").AskpassCommand,
  __complete: () => require("./setup/complete.ts").CompleteCommand,
};
