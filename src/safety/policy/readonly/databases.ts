import type { Table } from "../../programs/table.ts";
import { isLiteral } from "../../shell/marks.ts";
import { Arguments, isAmong } from "../../shell/options.ts";
import { type Check, isSettled, only } from "./check.ts";

/**
 * Fixed statements that list what a database has and does. A query of the user's own tables is not among them: a view or
 * a function there can write, which only the engine can rule out.
 */

const PSQL_LISTING = /^\\(l|list|conninfo|d[a-zA-Z]{0,3}|z)\+?( [\w.*"]+)?$/;
const SQLITE_LISTING =
  /^(\.(tables|schema|fullschema|indexes|indices|databases|dbinfo)( \w+)?|pragma (integrity_check|quick_check|foreign_key_check|journal_mode|page_count|page_size|user_version|database_list|(table_info|index_list|foreign_key_list)\(\w*\)))$/i;
const CATALOG = /^(pg_\w+|(pg_catalog|information_schema|performance_schema|mysql)\.\w+|sqlite_(master|schema))$/;
const REPORTING =
  "version|now|current_setting|database|user|current_database|pg_(size_pretty|(database|relation|total_relation|table|indexes)_size|" +
  "is_in_recovery|postmaster_start_time|blocking_pids|(current|last)_(wal|xact)_\\w+|wal_lsn_diff)";
const PURE = `${REPORTING}|count|sum|min|max|avg|round|age|left|coalesce|extract|length|lower|in|and|or|not|where|as|on|select|any`;

function readsCatalog(statement: string): boolean {
  const calls = [...statement.matchAll(/([\w.]+) ?\(/g)].map(([, name = ""]) => name);
  const lists = statement
    .replace(/extract ?\(\w+ from/g, "(")
    .matchAll(/\b(?:from|join) ?([\w.]*(?:(?: as)?(?: \w+)? ?, ?[\w.]*)*)/g);
  const tables = [...lists].flatMap(([, list = ""]) => list.split(",").map((item) => item.trim().split(" ")[0] ?? ""));
  return (
    !/\b(into|for|update|delete|insert|lock|table|procedure)\b|:=/.test(statement) &&
    calls.every((name) => new RegExp(`^(${PURE})$`).test(name)) &&
    tables.every((name) => CATALOG.test(name)) &&
    (tables.length > 0 || new RegExp(`\\b(${REPORTING}) ?\\(|@@\\w`).test(statement))
  );
}

function onlyLists(sql: string): boolean {
  if (!isLiteral(sql) || sql.length > 5000) return false;
  if (PSQL_LISTING.test(sql.trim().replace(/;$/, ""))) return true;
  const code = sql
    .replace(/\\G/g, ";")
    .replace(/'[^'\\]*'/g, "''")
    .replace(/[ \t]+/g, " ")
    .toLowerCase();
  // Dialects differ on all of these, and a client runs some of them itself.
  if (/[\\"`$#[]|--|\/\*|\n ?(system|source|tee|pager|\.)/.test(code) || code.replaceAll("''", "").includes("'"))
    return false;
  const statements = code.split(";").map((part) => part.replace(/\s+/g, " ").trim());
  return statements.every(
    (statement) =>
      /^(|status|use \w+|(show|describe|desc) (?!analyze)[\w .,%'*=@]+)$/.test(statement) ||
      SQLITE_LISTING.test(statement) ||
      (statement.startsWith("select ") && readsCatalog(statement)),
  );
}

function listsWith(options: string, queries: string): Check {
  return (call) => only(`${options} ${queries}`)(call) && call.has(queries) && call.values(queries).every(onlyLists);
}

const PSQL =
  "-d -h -p -U -w -W -t -A -x -X -q -F --dbname --host --port --username --user --expanded --quiet --no-psqlrc --no-password --csv --tuples-only --no-align";
const MYSQL =
  "-u -p -h -P -D -S -N -B -s -t -E -v --user --password --host --port --database --socket --batch --table --vertical --silent --skip-column-names --protocol";
const MONGO_LISTING =
  /^(show (dbs|databases|collections|users)|(db|rs|sh)(\.\w+)?\.(stats|status|serverStatus|version|currentOp|conf|hello|isMaster|getCollectionNames|getIndexes|getUsers|countDocuments|print\w+Info)\(\)|db\.(admin|run)Command\((["']ping["']|\{ ?(ping|listDatabases): ?1 ?\})\))(\.\w+)?;?$/;

/** It runs every command that it is given, and `-p` takes only a password that is attached. */
const mysqladmin: Check = (call) => {
  const { options, operands } = new Arguments(call.args, { valued: "-u -h -P -S", attached: "-p" });
  return (
    isSettled(call) &&
    options.every(({ name }) =>
      isAmong(name, "-u -h -P -S -p -s -v --user --host --port --socket --password --silent"),
    ) &&
    operands.length > 0 &&
    operands.every((word) => /^(ping|status|proc|processlist|version|extended-status|variables)$/.test(word))
  );
};

export const DATABASE_PROGRAMS: Table<Check> = {
  mysqladmin,
  psql: listsWith(PSQL, "-c -l --command --list"),
  mysql: listsWith(MYSQL, "-e --execute"),
  "clickhouse-client": listsWith("-h -u -d --host --user --password --port --database", "-q --query"),
  "mysqlshow mariadb-show": only(`${MYSQL} --count --status`),
  sqlite3: (call) =>
    only("-readonly -header -column -json -csv -table")(call) &&
    call.operands.length > 1 &&
    call.operands.slice(1).every(onlyLists),
  mongosh: (call) =>
    only("-u -p --eval --quiet --host --port --username --password --authenticationDatabase")(call) &&
    call.has("--eval") &&
    call.operands.length < 2 &&
    !call.operands.some((word) => word.endsWith("js")) &&
    call.values("--eval").every((code) => MONGO_LISTING.test(code.trim())),
  pg_restore: (call) => only("-l --list")(call) && call.has("-l --list"),
  "pg_lsclusters pg_controldata pg_config mongostat mongotop": only("-D -h -n --host --port --version"),
  pg_ctl: ({ args }) => /^(status( -D \S+)?|-D \S+ status)$/.test(args.join(" ")) && args.every(isLiteral),
};
