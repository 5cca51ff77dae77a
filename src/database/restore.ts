import { step } from "../base/caller.ts";
import { BridgeError, usageError } from "../base/errors.ts";
import { lines, sh } from "../base/shell.ts";
import { auditOperation, authorizeChange, refuseIfReadonly } from "../safety/permits.ts";
import { capture } from "../transport/capture.ts";
import type { Context } from "../transport/context.ts";
import { restoreLine } from "./automatic.ts";
import { DATABASE_MISSING, makeBackup } from "./backup.ts";
import { type Database, databaseFailure, databaseScript, openDatabase } from "./open.ts";
import { type Backup, checksumScript, dumpPath, findBackup } from "./store.ts";

export interface DatabaseRestored {
  restored: string;
  /** Of what the database held just before. Null if there was no database. */
  backup: string | null;
}

async function verify(database: Database, { id }: Backup): Promise<void> {
  const { context, engine, store } = database;
  const file = dumpPath(store, id);
  const script = lines(checksumScript(store, id), sh`(${engine.verify(file)}) || exit`, engine.checkRestorable?.(file));
  const { exitCode, stderr } = await capture(context, databaseScript(database, script));
  if (exitCode === 0) return;
  const { message, code, hint } = databaseFailure(
    database,
    `Backup ${id} cannot be restored, so nothing was changed`,
    stderr,
    "bad_backup",
  );
  throw new BridgeError(message, {
    code,
    hint: /^Install/.test(hint) ? hint : "`remote-bridge db backups` lists the others.",
  });
}

/** Not followed by pruning, which could remove the very backup that is being restored. */
async function backUpPresent(database: Database, { id }: Backup): Promise<string | null> {
  try {
    return (await makeBackup(database, `before restoring ${id}`)).id;
  } catch (error) {
    if (error instanceof BridgeError && error.code === DATABASE_MISSING) return null;
    throw error;
  }
}

async function load(database: Database, { id }: Backup, present: string | null): Promise<void> {
  const { context, engine, store } = database;
  try {
    const script = databaseScript(database, engine.restore(dumpPath(store, id), present === null));
    const { exitCode, stderr } = await capture(context, script);
    const outcome = engine.restoresAtomically ? "failed, and changed nothing" : "failed";
    if (exitCode !== 0) throw databaseFailure(database, `Restoring ${id} ${outcome}`, stderr, "restore_failed");
  } catch (error) {
    if (!(error instanceof BridgeError) || present === null) throw error;
    if (engine.restoresAtomically && error.code === "restore_failed") throw error;
    const { message, code, exitCode } = error;
    const hint = `The database may be ${engine.restoresAtomically ? "restored or not" : "half restored"}. Restore again, or return to what it held before: ${restoreLine(context.target, present)}`;
    throw new BridgeError(message, { code, exitCode, hint, fields: { backup: present } });
  }
}

/** `db restore`: asks, verifies the dump, backs up what is there now, and loads it. */
export async function restoreBackup(context: Context, id: string): Promise<DatabaseRestored> {
  const { caller } = context;
  refuseIfReadonly(context, "db restore");
  const [backup, database] = await Promise.all([findBackup(context, id), openDatabase(context)]);
  const { name, database: now } = database.engine;
  if (backup.engine !== name || backup.database !== now) {
    const message = `Backup ${id} is of ${backup.database} (${backup.engine}), but the database is now ${now} (${name}).`;
    throw usageError(message, `Point the config at the first again, or load ${dumpPath(database.store, id)} by hand.`);
  }
  await authorizeChange(context, {
    operation: "db restore",
    title: `Replace all of the database ${now}?`,
    subject: [`with backup ${id} of ${backup.time}`, `(${backup.reason})`],
    danger: "whatever was written since then leaves the database, and is kept only in a new backup",
  });
  return auditOperation(context, "db restore", async (details) => {
    await step(caller, "verify the backup", () => verify(database, backup));
    const present = await step(caller, "back up the present state", () => backUpPresent(database, backup));
    Object.assign(details, { restored: id, backup: present });
    await step(caller, "restore", () => load(database, backup, present));
    return { restored: id, backup: present };
  });
}
