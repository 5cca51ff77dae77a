import { duration, flag, mapOf, oneOf, port, record, text, textList, type ValueOf } from "./shapes.ts";

export const healthCheckShape = record({
  url: [text, "An address that must answer with a status below 400, as seen from the server."],
  command: [text, "A command that must exit with 0."],
  timeout: [duration, "How long to keep trying. Default: 30 seconds."],
});

export const targetShape = record({
  host: [text, "A name, an address, an ssh_config alias, or user@host."],
  user: [text, "The login name. Default: from ssh_config, else the local user."],
  port: [port, "The SSH port. Default: from ssh_config, else 22."],
  ssh_key: [text, "A private key file. Default: the agent, ssh_config and the usual keys in ~/.ssh."],
  remote_path: [text, "The project's folder on the server. Created when missing."],
  transport: [oneOf("auto", "ssh2", "openssh", "local"), "How to connect; local is a folder on this machine."],
  exclude: [textList, "Files that are not sent, in gitignore syntax, on top of .gitignore."],
  include: [textList, "Files that are sent although ignored, in gitignore syntax."],
  shared: [
    textList,
    "The server's own paths, in gitignore syntax: sent only when missing, and never replaced, removed or rolled back.",
  ],
  env: [mapOf(text), "Variables for every command."],
  setup: [text, "Shell text that runs before every command."],
  before_restart: [textList, "Commands that deploy runs between the sync and the restart."],
  restart_cmd: [text, "The command that restarts the service."],
  health_check: [healthCheckShape, "How deploy tells that the service works: a url or a command."],
  rollback_on_failure: [flag, "Return to the last healthy deploy on failure. Default: true with a health_check."],
  logs: [textList, "Files or globs (absolute, or under remote_path), journal:UNIT and docker:NAME."],
  mode: [oneOf("normal", "readonly"), "readonly allows only commands that inspect."],
  require_confirmation: [flag, "Ask before every command and every change to the server."],
  blocked_patterns: [textList, "Commands that hold one of these never run."],
  allowed_commands: [textList, "When not empty, every command must begin with one of these."],
  trusted_commands: [textList, "Exact commands that skip the built-in question."],
  audit_log: [text, "Where commands are recorded. Default: ~/.remote-bridge-audit.log."],
});

export const configShape = record({
  project_name: [text, "A name for the project. Default: its folder's name."],
  default_target: [text, "The target or group used without --target. Default: staging, else the only target."],
  groups: [mapOf(textList), "Named lists of targets. A group's name works wherever a target's does."],
  targets: [mapOf(targetShape), "The servers, by name."],
});

export type RawTarget = ValueOf<typeof targetShape>;
export type RawConfig = ValueOf<typeof configShape>;
