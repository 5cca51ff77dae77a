import { BridgeError, EXIT, usageError } from "../base/errors.ts";
import { keyOf } from "../base/folders.ts";
import { lines, REMOTE_STATE, remotePath, Script, sh } from "../base/shell.ts";
import { foldersOf, liveFolder } from "../config/folders.ts";
import type { DatabaseSettings, Target } from "../config/types.ts";
import { withEnvironment } from "../remote/command-script.ts";
import { redact } from "../safety/redact.ts";
import { capture } from "../transport/capture.ts";
import type { Context } from "../transport/context.ts";
import { type Engine, SECRET_VARIABLE } from "./engine.ts";
import { mysql } from "./engines/mysql.ts";
import { postgresql } from "./engines/postgresql.ts";
import { sqlite } from "./engines/sqlite.ts";
import { parseDatabaseUrl } from "./url.ts";
import { variableIn } from "./variable.ts";

export interface Database {
  context: Context;
  engine: Engine;
  /** Where the backups are: an absolute path on the server. */
  store: string;
}

const MOST_ENV_BYTES = 2 ** 20;

export function settingsOf({ name, database }: Target): DatabaseSettings {
  if (database) return database;
  throw usageError(`${name} has no database.`, "Add `database:` to the target, with `url_var:` or `sqlite:`.");
}

export function storeOf({ project, target }: Context): Script {
  return sh`${REMOTE_STATE}/databases/${keyOf(project.name, target.remotePath)}`;
}

/** Before the first deploy there may be no such folder, and `via` then runs in the home folder. */
function enterApp(target: Target): Script {
  return sh`cd ${liveFolder(target)} 2>/dev/null`;
}

/** Sets `$file` to one of the app's files. Before the first release, a shared one is not linked in yet. */
function locate(target: Target, path: string): Script {
  if (/^(?:\/|~\/)/.test(path)) return sh`file=${remotePath(path)}`;
  return sh`file=${liveFolder(target)}/${path}; [ -e "$file" ] || file=${remotePath(foldersOf(target).shared)}/${path}`;
}

/**
 * `body` after the target's `env` and `setup`. It travels in the environment, with the password, because the bash that
 * runs it would show an argument to every user of the server.
 */
export function databaseScript({ context: { target }, engine }: Database, body: Script): Script {
  const own = lines(sh`unset rb_database`, new Script(`${SECRET_VARIABLE}=${sh`${engine.password ?? ""}`.text}`), body);
  return lines(enterApp(target), sh`export rb_database=${own.text}`, withEnvironment(target, sh`eval "$rb_database"`));
}

function hintFor({ engine, context }: Database, stderr: string): string {
  const where = context.target.database?.via ? "where `via` runs" : "on the server";
  const wanted = /server version: (\d+)/.exec(stderr)?.[1];
  if (wanted) return `The client is older than the database. Install postgresql-client-${wanted} ${where}.`;
  if (/unsupported version .* in file header/.test(stderr)) return `Install a newer postgresql-client ${where}.`;
  if (/unknown option: -safe/.test(stderr)) return `Install sqlite3 3.37 or later ${where}.`;
  if (/: command not found|must install at least one postgresql-client/.test(stderr)) {
    return `Install ${engine.packages} ${where}, or set \`via\` if the database runs in a container.`;
  }
  if (/lock timeout|Lock wait timeout|database is (?:locked|busy)/.test(stderr)) {
    return "Something holds a lock on it. Stop the app, and try again.";
  }
  if (/malformed|not a database/.test(stderr))
    return "If the database's own file is damaged, move it away and restore.";
  if (/No space left/.test(stderr)) return "Free some room on the server, or lower `keep`.";
  return "Check `database:` in the config, and that the database is running.";
}

/** The programs' own words, without the password. */
export function databaseFailure(database: Database, what: string, stderr: string, code: string): BridgeError {
  const { password } = database.engine;
  const said = (password ? stderr.replaceAll(password, "[REDACTED]") : stderr)
    .split("\n")
    .filter((line) => line.trim() !== "" && !/unknown variable 'loose-|^WARNING|^CONTEXT|Broken pipe|^-{5}/.test(line));
  const cause = redact(said.slice(-8).join("\n")).slice(-2000);
  return new BridgeError(`${what}${cause ? `:\n${cause}` : "."}`, { code, hint: hintFor(database, stderr) });
}

function urlError(message: string, hint: string): BridgeError {
  return new BridgeError(message, { code: "bad_database_url", hint, exitCode: EXIT.failed });
}

function engineAt(text: string | undefined, { name, database }: Target, variable: string): Engine {
  if (!text) {
    const hint = "Set it with `remote-bridge env set`, or name the right variable as `url_var`.";
    throw urlError(`${variable} is not set on ${name}: not by env, by setup or in the server's .env.`, hint);
  }
  const url = parseDatabaseUrl(text);
  if (typeof url === "string") {
    throw urlError(`${variable} on ${name} is not usable: ${url}.`, "Write it as postgres://USER:PASSWORD@HOST/NAME.");
  }
  return (url.engine === "postgresql" ? postgresql : mysql)(url, database?.via);
}

/** Finds out on the server which database the target has. */
export async function openDatabase(context: Context): Promise<Database> {
  const { target } = context;
  const settings = settingsOf(target);
  const where =
    "sqlite" in settings
      ? sh`${locate(target, settings.sqlite)}; printf '%s\0' "$file"`
      : sh`${locate(target, ".env")}; printf '%s\0' "$${new Script(settings.urlVar)}"; head -c ${MOST_ENV_BYTES} "$file" 2>/dev/null`;
  const body = sh`printf '%s\0' ${storeOf(context)}; ${where}`;
  const { stdout, stderr } = await capture(context, lines(enterApp(target), withEnvironment(target, body)));
  const [store = "", first = ""] = stdout.toString().split("\0");
  if (!store.startsWith("/")) {
    const message = `Could not look for the database on ${target.name}: ${redact(stderr.trim())}`;
    throw new BridgeError(message, { code: "setup_failed", hint: "Fix `setup` in the config." });
  }
  if ("sqlite" in settings) return { context, store, engine: sqlite(first, settings.sqlite, settings.via) };
  const envFile = stdout.subarray(stdout.indexOf(0, stdout.indexOf(0) + 1) + 1);
  return { context, store, engine: engineAt(first || variableIn(envFile, settings.urlVar), target, settings.urlVar) };
}
