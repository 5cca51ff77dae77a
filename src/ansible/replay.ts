import { usageError } from "../base/errors.ts";
import type { Project } from "../config/types.ts";
import { type AuditEntry, readAudit } from "../safety/audit-log/read.ts";
import { DEFAULT_POLICY, judge } from "../safety/gate.ts";
import { hasPlaceholder } from "../safety/redact.ts";
import { play, ROOT_VARIABLE } from "./playbook.ts";
import { shell, type Task } from "./tasks.ts";
import { unsafe } from "./yaml.ts";

type Ran = AuditEntry & { command: string };

/** The commands that succeeded on the project's servers and may have changed them, the oldest first. */
export function changingCommands(project: Project, since: Date): Ran[] {
  const targets = [...project.targets.values()].filter(({ device }) => !device);
  const isChange = (entry: AuditEntry): entry is Ran => {
    const { command, outcome, time, host, path, rehearsal, input_to } = entry;
    const own = targets.find((target) => target.host === host && target.remotePath === path);
    if (!own || command === undefined || outcome !== "ok" || rehearsal || input_to || new Date(time) < since)
      return false;
    const isCheck = own.healthCheck && "command" in own.healthCheck && own.healthCheck.command === command;
    const readonly = { ...DEFAULT_POLICY, mode: "readonly", readonlyCommands: own.readonlyCommands } as const;
    return !isCheck && judge(command, readonly).verdict !== "allow";
  };
  const logs = new Set(targets.map(({ auditLog }) => auditLog));
  const all = [...logs].flatMap((log) => readAudit(log).entries.filter(isChange));
  all.sort((left, right) => left.time.localeCompare(right.time));
  // A command on a group is in the log once for each host.
  const repeats = (entry: Ran, before: Ran | undefined): boolean =>
    before?.command === entry.command && before.target !== entry.target;
  return all.filter((entry, index) => !repeats(entry, all[index - 1]));
}

function taskOf({ command, time, target, cwd }: Ran, live: string): Task {
  const name = unsafe(`As on ${target ?? "a server"} at ${time}`);
  if (hasPlaceholder(command)) {
    return {
      name,
      "ansible.builtin.fail": { msg: unsafe(`Put its secret back, and make this a shell task: ${command}`) },
    };
  }
  const vars = { command: unsafe(command), cwd: unsafe(typeof cwd === "string" ? cwd : ".") };
  return { name, vars, ...shell(`[${live}, cwd | regex_replace('^~', ansible_env.HOME)] | path_join`, "command") };
}

export function replayPlaybook(commands: Ran[], usesReleases: boolean, batch: number): Task[] {
  if (commands.length === 0) {
    throw usageError("No command has changed this project's servers since then.", "See `remote-bridge audit`.");
  }
  const tasks = commands.map((entry) => taskOf(entry, usesReleases ? "root + '/current'" : "root"));
  return play("Repeat commands from the audit log", batch, { vars: ROOT_VARIABLE, tasks });
}
