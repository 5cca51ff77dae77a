import type { Tool } from "../tool.ts";
import { compareTargetsTool } from "./compare-targets.ts";
import { copyFileTool } from "./copy-file.ts";
import { databaseBackupTool } from "./database-backup.ts";
import { deployTool } from "./deploy.ts";
import { diagnoseFailureTool } from "./diagnose-failure.ts";
import { editRemoteFileTool } from "./edit-remote-file.ts";
import { fetchLogsTool } from "./fetch-logs.ts";
import { inspectRemoteTool } from "./inspect-remote.ts";
import { jobStatusTool, jobTool } from "./job.ts";
import { listRemoteFilesTool } from "./list-remote-files.ts";
import { listTargetsTool } from "./list-targets.ts";
import { preflightCheckTool } from "./preflight-check.ts";
import { pullFromRemoteTool } from "./pull-from-remote.ts";
import { queryDatabaseTool } from "./query-database.ts";
import { readRemoteFileTool } from "./read-remote-file.ts";
import { restartServiceTool } from "./restart-service.ts";
import { rollbackTool } from "./rollback.ts";
import { runRemoteCommandTool } from "./run-remote-command.ts";
import { searchRemoteFilesTool } from "./search-remote-files.ts";
import { serverStatusTool } from "./server-status.ts";
import { syncToRemoteTool } from "./sync-to-remote.ts";
import { terminalTool } from "./terminal.ts";
import { writeRemoteFileTool } from "./write-remote-file.ts";

/** The list as JSON stays under 18 kB, since it is in a model's context on every turn. */
export const TOOLS: Tool[] = [
  listTargetsTool,
  deployTool,
  syncToRemoteTool,
  inspectRemoteTool,
  runRemoteCommandTool,
  jobStatusTool,
  jobTool,
  terminalTool,
  restartServiceTool,
  rollbackTool,
  fetchLogsTool,
  diagnoseFailureTool,
  serverStatusTool,
  preflightCheckTool,
  compareTargetsTool,
  readRemoteFileTool,
  listRemoteFilesTool,
  searchRemoteFilesTool,
  editRemoteFileTool,
  writeRemoteFileTool,
  pullFromRemoteTool,
  copyFileTool,
  queryDatabaseTool,
  databaseBackupTool,
];
