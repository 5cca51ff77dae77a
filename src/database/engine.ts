import { Script, sh } from "../base/shell.ts";

export type Cell = string | null;

export interface Table {
  columns: string[];
  rows: Cell[][];
}

export interface QueryLimits {
  rows: number;
  seconds: number;
}

/** One database, as shell text for its own programs. Files are absolute paths on the server. */
export interface Engine {
  name: "postgresql" | "mysql" | "sqlite";
  /** The database's name or file. A backup is restored only into the one that it came from. */
  database: string;
  password: string | undefined;
  /** What to install for the programs. */
  packages: string;
  /** Prints about how many bytes a dump will take. */
  estimate: Script;
  /** Whether an error says that the database does not exist. */
  isMissing(stderr: string): boolean;
  dump(file: string): Script;
  /** Fails unless the whole dump can be read. */
  verify(file: string): Script;
  /** Fails, with the reason, for a restore that would stop halfway. */
  checkRestorable?(file: string): Script;
  restore(file: string, isMissing: boolean): Script;
  /** Whether a failed restore leaves the database as it was. */
  restoresAtomically: boolean;
  /** Throws for SQL that the engine could not keep from writing. `parse` passes over a last row that is cut off. */
  query(sql: string, limits: QueryLimits): { script: Script; parse(output: string): Table };
  tablesSql: string;
}

/** Holds the password in a script, unexported. See `databaseScript`. */
export const SECRET_VARIABLE = "rb_database_password";

/** Takes the password from the first line of stdin, and starts the first of the programs that is installed. */
const LAUNCHER = `IFS= read -r secret; [ -z "$secret" ] || export "$0=$secret"; names=$1; shift
for name in $names; do if command -v "$name" >/dev/null; then exec "$name" "$@"; fi; done
echo "$name: command not found" >&2; exit 127`;

/**
 * Runs one of a database's programs, behind the config's `via`. The password travels on stdin, ahead of the program's
 * own input, since neither arguments nor `docker exec`'s environment can carry it unseen.
 */
export function program(via: string | undefined, variable: string, names: string, args: string[]): Script {
  return sh`{ printf '%s\n' "$${new Script(SECRET_VARIABLE)}"; cat; } | ${new Script(via ?? "")} sh -c ${LAUNCHER} ${variable} ${names} ${args}`;
}

/** `text` as the input of a `program`. */
export function given(text: string, command: Script): Script {
  return sh`printf '%s\n' ${text} | ${command}`;
}
