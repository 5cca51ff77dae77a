import { BridgeError } from "../base/errors.ts";
import { lines, type Script, sh } from "../base/shell.ts";
import { formatBytes } from "../base/text.ts";
import { ignore, within } from "../base/waiting.ts";
import { auditOperation, authorizeChange } from "../safety/permits.ts";
import { redactCommand } from "../safety/redact.ts";
import { type Captured, capture } from "../transport/capture.ts";
import type { Context } from "../transport/context.ts";
import { type Database, databaseFailure, databaseScript, openDatabase, settingsOf } from "./open.ts";
import { type Backup, prune, publishScript } from "./store.ts";

export const DATABASE_MISSING = "database_missing";
/** A dump must never fill the disk, which the database itself is usually on. */
const RESERVE_BYTES = 50_000_000;
const WATCH_EVERY_MS = 1000;

const freeKilobytes = (folder: string): Script =>
  sh`df -Pk ${folder} | { read -r _; read -r _ _ _ free _; echo "$free"; }`;

function noRoom({ context, store }: Database, needed: number, free: number): BridgeError {
  const sizes = `it takes about ${formatBytes(needed + RESERVE_BYTES)}, and ${formatBytes(free)} are free`;
  return new BridgeError(`There is no room for a backup on ${context.target.name}: ${sizes}.`, {
    code: "no_room",
    hint: `Free some room for ${store}, or remove old backups there.`,
  });
}

/** Gives the dump's likely size. Also clears away what a killed backup left. */
async function checkRoom(database: Database): Promise<number> {
  const { context, engine, store } = database;
  const script = lines(
    sh`(umask 077; mkdir -p ${store}) || exit`,
    sh`find ${store} -name '*.partial*' -mmin +120 -exec rm -f {} +`,
    freeKilobytes(store),
    engine.estimate,
  );
  const { exitCode, stdout, stderr } = await capture(context, databaseScript(database, script));
  const code = engine.isMissing(stderr) ? DATABASE_MISSING : "backup_failed";
  if (exitCode !== 0)
    throw databaseFailure(database, `The database of ${context.target.name} cannot be read`, stderr, code);
  const [kilobytes = 0, estimate = 0] = stdout.toString().trim().split(/\s+/).map(Number);
  if (kilobytes * 1024 < estimate + RESERVE_BYTES) throw noRoom(database, estimate, kilobytes * 1024);
  return estimate;
}

/** Runs the dump, shows its growth, and ends it if the estimate was too low for the disk. */
async function watchedDump(database: Database, script: Script, staged: string, estimate: number): Promise<Captured> {
  const { context, store } = database;
  const { caller } = context;
  const full = new AbortController();
  const signal = AbortSignal.any([caller.signal, full.signal]);
  const dumping = capture({ ...context, caller: { ...caller, signal } }, databaseScript(database, script));
  const progress = (done: number, total: number): void =>
    caller.emit({ type: "progress", label: "backup", done, total, unit: "bytes" });
  let written = 0;
  for (;;) {
    const result = await within(WATCH_EVERY_MS, dumping);
    if (result && written > 0) progress(written, written);
    if (result) return result;
    const look = await capture(context, lines(freeKilobytes(store), sh`wc -c <${staged}`)).catch(ignore);
    const [kilobytes, bytes] = look?.stdout.toString().trim().split(/\s+/).map(Number) ?? [];
    if (kilobytes === undefined || !bytes) continue;
    written = bytes;
    progress(written, Math.max(estimate, written + 1));
    if (kilobytes * 1024 < RESERVE_BYTES / 2) full.abort(noRoom(database, written, written + kilobytes * 1024));
  }
}

/** Dumps and verifies on the server, so that no byte of it passes through this process. Asks nothing, prunes nothing. */
export function makeBackup(database: Database, reason: string): Promise<Backup> {
  const { context, engine, store } = database;
  return auditOperation(context, "db backup", async (details) => {
    const estimate = await checkRoom(database);
    const id = crypto.randomUUID().slice(0, 8);
    const why = redactCommand(reason).slice(0, 200);
    const about = { id, time: new Date().toISOString(), reason: why, engine: engine.name, database: engine.database };
    const staged = `${store}/${id}.partial`;
    const script = lines(
      sh`umask 077; staged=${staged}; trap 'rm -f "$staged"*' EXIT; trap 'exit 1' HUP INT TERM`,
      sh`: >"$staged" && (${engine.dump(staged)}) && (${engine.verify(staged)}) && ${publishScript(store, staged, about)}`,
    );
    const { exitCode, stdout, stderr } = await watchedDump(database, script, staged, estimate);
    if (exitCode !== 0)
      throw databaseFailure(database, `The backup on ${context.target.name} failed`, stderr, "backup_failed");
    details.backup = id;
    return { ...about, bytes: Number(stdout.toString().trim().split(/\s+/).at(-1)) };
  });
}

/** A backup that needs no question of its own, with the oldest beyond `keep` removed after it. */
export async function takeBackup(context: Context, reason: string): Promise<Backup> {
  const backup = await makeBackup(await openDatabase(context), reason);
  await prune(context, backup.id);
  return backup;
}

/** `db backup`. */
export async function backUp(context: Context): Promise<Backup> {
  const subject = [`Keep the newest ${settingsOf(context.target).keep} backups`];
  await authorizeChange(context, { operation: "db backup", title: "Back up the database?", subject });
  return takeBackup(context, "asked for");
}
