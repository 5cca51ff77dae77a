import { posix } from "node:path";
import { literalPattern } from "../base/folders.ts";
import { type KeyPath, KeyProblem } from "./problems.ts";
import type { RawTarget } from "./schema.ts";
import type { DatabaseSettings } from "./types.ts";

const DEFAULT_KEEP = 10;

export function readDatabase(raw: RawTarget["database"], path: KeyPath): DatabaseSettings | undefined {
  if (!raw) return undefined;
  const [urlVar, sqlite] = [raw.url_var?.trim(), raw.sqlite?.trim()];
  const common = { via: raw.via?.trim() || undefined, keep: raw.keep ?? DEFAULT_KEEP };
  if (sqlite && !urlVar) return { sqlite: posix.normalize(sqlite), ...common };
  if (!urlVar || sqlite) throw new KeyProblem(path, "database needs either url_var or sqlite.", "Give exactly one.");
  if (/^[A-Za-z_]\w*$/.test(urlVar)) return { urlVar, ...common };
  // The text may be the URL itself, and so is not shown.
  const hint = "Give a name such as DATABASE_URL, and set that variable in the server's .env.";
  throw new KeyProblem([...path, "url_var"], "url_var must be the name of a variable.", hint);
}

/** Patterns for an SQLite database that lies in the project's folder, and for its journals. */
export function sharedByDatabase(database: DatabaseSettings | undefined, remotePath: string): string[] {
  if (!database || !("sqlite" in database)) return [];
  const { sqlite } = database;
  const path = sqlite.startsWith(`${remotePath}/`) ? sqlite.slice(remotePath.length + 1) : sqlite;
  if (/^(?:\/|~\/|\.\.\/)/.test(path)) return [];
  return ["", "-wal", "-shm", "-journal"].map((suffix) => literalPattern(path + suffix));
}
