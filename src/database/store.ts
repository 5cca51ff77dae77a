import { BridgeError, EXIT } from "../base/errors.ts";
import { type Script, sh } from "../base/shell.ts";
import { capture } from "../transport/capture.ts";
import type { Context } from "../transport/context.ts";
import { settingsOf, storeOf } from "./open.ts";

// A backup is `ID.dump` and `ID.about`: a line of JSON, then the dump's `cksum`. The second is written last, once the
// dump is verified, and a backup exists only with it.

const FORMAT = 1;

export interface About {
  id: string;
  /** ISO 8601. */
  time: string;
  reason: string;
  engine: string;
  database: string;
}

export interface Backup extends About {
  bytes: number;
}

export function dumpPath(store: string, id: string): string {
  return `${store}/${id}.dump`;
}

/** Prints the checksum and the size. */
export function publishScript(store: string, staged: string, about: About): Script {
  const path = `${store}/${about.id}.about`;
  return sh`sum=$(cksum <${staged}) && mv ${staged} ${dumpPath(store, about.id)} &&
printf '%s\n' ${JSON.stringify({ v: FORMAT, ...about })} "$sum" >${`${staged}.about`} && mv ${`${staged}.about`} ${path} && echo "$sum"`;
}

export function checksumScript(store: string, id: string): Script {
  return sh`[ "$(cksum <${dumpPath(store, id)})" = "$(tail -n 1 ${`${store}/${id}.about`})" ] ||
{ echo 'Its checksum has changed since it was made.' >&2; exit 1; }`;
}

function parseAbout(text: string): Backup[] {
  const [json = "", sum = ""] = text.split("\n");
  try {
    const { v, ...about } = JSON.parse(json) as About & { v: number };
    return v === FORMAT && /^[\da-f]{8}$/.test(about.id) ? [{ ...about, bytes: Number(sum.split(/\s+/)[1]) }] : [];
  } catch {
    return [];
  }
}

/** The newest first. It needs no database, so it works when that is down. */
export async function listBackups(context: Context): Promise<Backup[]> {
  settingsOf(context.target);
  const script = sh`for about in ${storeOf(context)}/*.about; do
  [ ! -f "\${about%.about}.dump" ] || { cat "$about"; printf '\0'; }
done`;
  const { stdout } = await capture(context, script);
  const backups = stdout.toString().split("\0").flatMap(parseAbout);
  return backups.sort((left, right) => right.time.localeCompare(left.time));
}

export async function findBackup(context: Context, id: string): Promise<Backup> {
  const backup = (await listBackups(context)).find((each) => each.id === id);
  if (backup) return backup;
  throw new BridgeError(`${context.target.name} has no backup ${id.slice(0, 100)}.`, {
    code: "unknown_backup",
    hint: "`remote-bridge db backups` lists them.",
    exitCode: EXIT.usage,
  });
}

/** Removes all but the newest, and never `made`, whose time may come from a clock that is behind. */
export async function prune(context: Context, made: string): Promise<void> {
  const others = (await listBackups(context)).filter(({ id }) => id !== made);
  const files = others.slice(settingsOf(context.target).keep - 1).flatMap(({ id }) => [`${id}.about`, `${id}.dump`]);
  if (files.length > 0) await capture(context, sh`cd ${storeOf(context)} && rm -f ${files}`);
}
