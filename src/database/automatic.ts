import { BridgeError } from "../base/errors.ts";
import { quote } from "../base/shell.ts";
import type { Target } from "../config/types.ts";
import type { Permit } from "../safety/permits.ts";
import type { Context } from "../transport/context.ts";
import type { Backup } from "./store.ts";

/** The gate's rules for commands that can destroy what a database holds. */
const DESTROYING = /^(?:destroy_data|reset_database|docker_remove|destructive_word)$/;
/** An SQLite database is also a file. */
const DESTROYING_FILES = /^(?:delete_files|empty_file|empties_input|code_deletes|git_discard)$/;

export function restoreLine({ name }: Target, id: string): string {
  return `remote-bridge db restore ${id} -t ${quote(name)}`;
}

function needsBackup({ database }: Target, { judgement }: Permit): boolean {
  const isFile = database !== undefined && "sqlite" in database;
  const destroys = (rule: string): boolean => DESTROYING.test(rule) || (isFile && DESTROYING_FILES.test(rule));
  return database !== undefined && judgement.rules.some(destroys);
}

/**
 * The backup that must exist before `command` runs. With `mayBeMissing`, a database that does not exist yet has nothing
 * to lose. Without, that more likely means a mistake in the config, and the real one would go unprotected.
 */
export async function backUpBefore(
  context: Context,
  command: string,
  mayBeMissing = false,
): Promise<Backup | undefined> {
  const { DATABASE_MISSING, takeBackup } = await import("./backup.ts");
  const [title = ""] = command.trim().split("\n");
  try {
    const backup = await takeBackup(context, `before: ${title}`);
    const message = `Backed up the database. To return to it: ${restoreLine(context.target, backup.id)}`;
    context.caller.emit({ type: "note", message });
    return backup;
  } catch (error) {
    if (!(error instanceof BridgeError) || context.caller.signal.aborted) throw error;
    if (error.code === DATABASE_MISSING && mayBeMissing) {
      context.caller.emit({ type: "warning", message: "The database does not exist yet, so there is no backup." });
      return undefined;
    }
    const { code, hint, exitCode } = error;
    throw new BridgeError(`The command was not run, since its backup failed. ${error.message}`, {
      code,
      hint,
      exitCode,
    });
  }
}

/** Call between the gate and a command. */
export async function backUpIfDestroying(context: Context, permit: Permit): Promise<void> {
  if (needsBackup(context.target, permit)) await backUpBefore(context, permit.command);
}
