import { closeSync, constants, openSync, readSync } from "node:fs";

/** What a file is, where that makes the server's copy the one that counts. */
export type DataKind = "database" | "secret";

const JOURNAL = /(-wal|-shm|-journal|\.wal)$/;
const DATABASE = /\.(sqlite[23]?|db3?|s3db|sl3|duckdb|ddb|mdb|accdb|fdb|rdb|aof|realm|nedb|bolt|ldb|ibd|kdbx)$/i;
const ENVIRONMENT = /^(\.env([._-].+)?|.+\.env(\.(local|prod|production|staging))?|\.envrc|\.flaskenv|\.dev\.vars)$/i;
const SECRETS = [
  /\.(pem|key|p8|p12|pfx|ppk|jks|keystore|secrets?)$/i,
  /^\.?(.+[._-])?(secrets?|credentials?)([._-].+)?\.(json|ya?ml|toml|ini|conf|cfg|txt|xml|properties)$/i,
  /^\.?(secrets?|credentials?|secret[_-]?key(\.txt)?|htpasswd|netrc|pgpass|my\.cnf|id_(rsa|dsa|ecdsa|ed25519))$/i,
  /^(wp-config\.php|\.?(local[._-]settings|settings[._-]local)\.(py|php|json)|service[_-]?account.*\.json)$/i,
];
/** These show which settings there are, and hold none. */
const SAMPLE = /(^|[._-])(examples?|samples?|templates?|tpl|dist|defaults?|schema)([._-]|$)/i;

const UPLOADS = /(^|\/)(user[_-]?)?(uploads?|uploaded|attachments|avatars)$/i;
const DATA = /(^|\/)(media|storage|data|files|logs?|sessions|instance|backups)$/i;
const CODE = /\.([cm]?[jt]sx?|py|rb|php|go|rs|java|cs|exs?|sh|vue|svelte|html|erb|twig|s?css)$/;

const SQLITE_HEADER = "SQLite format 3\0";
const PRIVATE_KEY = /^(-----BEGIN [A-Z ]*PRIVATE KEY-----|PuTTY-User-Key-File)|"private_key": *"-----BEGIN/;
/** How much of a file `kindByContent` needs. */
export const HEAD_BYTES = 256;

export const isCode = (path: string): boolean => CODE.test(path);
export const isUploadFolder = (path: string): boolean => UPLOADS.test(path);
/** By its name, a folder that an app may write to. Some of these names are used for source too. */
export const isDataFolder = (path: string): boolean => UPLOADS.test(path) || DATA.test(path);

/** A database's file is made of whole pages, so most files need not be opened. */
export const mayBeDatabase = (size: number): boolean => size > 0 && size % 512 === 0;

/** The database that a path would be the journal of. */
export function databaseOf(path: string): string | undefined {
  return JOURNAL.test(path) ? path.replace(JOURNAL, "") : undefined;
}

/** The names that a database's journals would have. */
export function journalsOf(path: string): string[] {
  return ["-wal", "-shm", "-journal", ".wal"].map((ending) => path + ending);
}

export function kindByName(path: string): DataKind | undefined {
  const name = path.slice(path.lastIndexOf("/") + 1);
  if (DATABASE.test(databaseOf(name) ?? name)) return name.toLowerCase() === "thumbs.db" ? undefined : "database";
  const isSecret = ENVIRONMENT.test(name) || SECRETS.some((pattern) => pattern.test(name));
  // `.env.js` and its like are code that reads the settings.
  return isSecret && !SAMPLE.test(name) && !/\.([cm]?[jt]s|md)$/.test(name) ? "secret" : undefined;
}

/** `head` is the start of a file, a character for each byte. */
export function kindByContent(head: string): DataKind | undefined {
  if (head.startsWith(SQLITE_HEADER) || head.startsWith("DUCK", 8)) return "database";
  return PRIVATE_KEY.test(head) ? "secret" : undefined;
}

/** The start of a file on this machine; empty where it cannot be read. */
export function headOf(file: string): string {
  const head = Buffer.alloc(HEAD_BYTES);
  try {
    const descriptor = openSync(file, constants.O_RDONLY | constants.O_NONBLOCK);
    try {
      return head.toString("latin1", 0, readSync(descriptor, head));
    } finally {
      closeSync(descriptor);
    }
  } catch {
    return "";
  }
}
