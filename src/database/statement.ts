import { BridgeError, EXIT } from "../base/errors.ts";

const TEXT = {
  sqlite: /'[^']*'|"[^"]*"|`[^`]*`|\[[^\]]*\]|--[^\n]*|\/\*.*?\*\//gs,
  mysql: /'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|`[^`]*`|(?:--(?=\s)|#)[^\n]*|\/\*(?!M?!).*?\*\//gs,
};
const READING = /^[\s(]*(?:select|with|show|explain|describe|desc|table|values)\b/i;
/** The file and variable forms of INTO, comments that the server runs, and what a WITH or an EXPLAIN may lead up to. */
const WRITING = /\b(?:into|delete)\b|(?<!\bfor\s+)\bupdate\b|\b(?:insert|replace)\b(?!\s*\()|\/\*/i;

export function notReadOnly(why: string): BridgeError {
  return new BridgeError(`The query was refused: ${why}`, {
    code: "not_read_only",
    hint: "Give one statement that only reads. To change data, run the database's own client with `run`.",
    exitCode: EXIT.refused,
  });
}

/** The statement without its strings and comments. Throws if there are several. */
export function soleStatement(sql: string, dialect: keyof typeof TEXT): string {
  const code = sql.replace(TEXT[dialect], " ").replace(/[\s;]+$/, "");
  if (code.includes(";")) throw notReadOnly("it holds more than one statement.");
  return code;
}

/** MySQL has no way to keep a user who may write from doing so: even a read-only transaction allows DROP TABLE. */
export function requirePlainReading(sql: string): void {
  const code = soleStatement(sql, "mysql");
  if (!READING.test(code) || WRITING.test(code)) {
    throw notReadOnly("on MySQL and MariaDB, only a plain SELECT, SHOW, EXPLAIN or DESCRIBE is allowed.");
  }
}
