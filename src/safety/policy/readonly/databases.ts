import type { Table } from "../../programs/table.ts";
import { isLiteral } from "../../shell/marks.ts";
import { Arguments, isAmong } from "../../shell/options.ts";
import { type Check, isSettled, only } from "./check.ts";
import { onlyReads } from "./sql.ts";

function listsWith(options: string, queries: string): Check {
  return (call) => only(`${options} ${queries}`)(call) && call.has(queries) && call.values(queries).every(onlyReads);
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
    only("-readonly -header -column -line -box -json -csv -table")(call) &&
    call.operands.length > 1 &&
    call.operands.slice(1).every(onlyReads),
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
