import type { CommandClass } from "clipanion";

/**
 * By name, in the order that help shows them. A call loads only its own. A command with no `usage` is internal, and
 * stays out of help.
 */
export const COMMANDS: Record<string, () => CommandClass> = {
  init: () => require("../commands/init.ts").InitCommand,
  completion: () => require("../commands/completion.ts").CompletionCommand,
  apply: () => require("../commands/apply.ts").ApplyCommand,
  undo: () => require("../commands/undo.ts").UndoCommand,
  prompt: () => require("../commands/prompt.ts").PromptCommand,
  sync: () => require("../commands/sync.ts").SyncCommand,
  watch: () => require("../commands/watch.ts").WatchCommand,
  deploy: () => require("../commands/deploy.ts").DeployCommand,
  restart: () => require("../commands/restart.ts").RestartCommand,
  rollback: () => require("../commands/rollback.ts").RollbackCommand,
  run: () => require("../commands/run.ts").RunCommand,
  jobs: () => require("../commands/jobs.ts").JobsCommand,
  "jobs logs": () => require("../commands/jobs-logs.ts").JobsLogsCommand,
  "jobs wait": () => require("../commands/jobs-wait.ts").JobsWaitCommand,
  "jobs send": () => require("../commands/jobs-send.ts").JobsSendCommand,
  "jobs stop": () => require("../commands/jobs-stop.ts").JobsStopCommand,
  pull: () => require("../commands/pull.ts").PullCommand,
  tunnel: () => require("../commands/tunnel.ts").TunnelCommand,
  logs: () => require("../commands/logs.ts").LogsCommand,
  status: () => require("../commands/status.ts").StatusCommand,
  diagnose: () => require("../commands/diagnose.ts").DiagnoseCommand,
  preflight: () => require("../commands/preflight.ts").PreflightCommand,
  compare: () => require("../commands/compare.ts").CompareCommand,
  targets: () => require("../commands/targets.ts").TargetsCommand,
  check: () => require("../commands/check.ts").CheckCommand,
  audit: () => require("../commands/audit.ts").AuditCommand,
  mcp: () => require("../commands/mcp.ts").McpCommand,
  "mcp install": () => require("../commands/mcp-install.ts").McpInstallCommand,
  "mcp uninstall": () => require("../commands/mcp-uninstall.ts").McpUninstallCommand,
  approve: () => require("../commands/approve.ts").ApproveCommand,
  disconnect: () => require("../commands/disconnect.ts").DisconnectCommand,
  "internal-keeper": () => require("../commands/keeper.ts").KeeperCommand,
  "internal-askpass": () => require("../commands/askpass.ts").AskpassCommand,
  __complete: () => require("../commands/complete.ts").CompleteCommand,
};
