import { type Script, sh } from "../../base/shell.ts";
import { type Cell, type Engine, given, program, type Table } from "../engine.ts";
import { requirePlainReading } from "../statement.ts";
import type { DatabaseUrl } from "../url.ts";

const ENTITIES: Record<string, string> = { lt: "<", gt: ">", amp: "&", quot: '"' };
const DUMP_OPTIONS = [
  ...["--single-transaction", "--routines", "--events", "--hex-blob", "--no-tablespaces", "--comments"],
  // Only MySQL's own program knows these.
  ...["--loose-set-gtid-purged=OFF", "--loose-column-statistics=0"],
  // So that a restore also removes what was added since.
  ...["--add-drop-database", "--databases"],
];

/** XML is the client's one format that tells NULL from the text "NULL". */
function parseXml(output: string): Table {
  const text = (escaped: string): string => escaped.replace(/&(\w+);/g, (all, name: string) => ENTITIES[name] ?? all);
  const fields = output
    .split("</row>")
    .slice(0, -1)
    .map((row) => [...row.matchAll(/<field name="([^"]*)"(?: xsi:nil="true" \/>|>([^<]*)<\/field>)/g)]);
  return {
    columns: (fields[0] ?? []).map(([, name = ""]) => text(name)),
    rows: fields.map((row) => row.map(([, , value]): Cell => (value === undefined ? null : text(value)))),
  };
}

function connectionOf({ host, port, user, password, parameters }: DatabaseUrl): string[] {
  const named = ["socket", "socketPath", "unix_socket"].map((name) => parameters.get(name)).find(Boolean);
  const socket = named?.replace(/^\((.*)\)$/, "$1") ?? (host?.startsWith("/") ? host : undefined);
  const authority = ["sslca", "ssl-ca", "ssl_ca", "sslcert"].map((name) => parameters.get(name)).find(Boolean);
  // To the client, "localhost" means the default socket, whatever the port.
  const network = [host && `--host=${host}`, port && `--port=${port}`, port && "--protocol=tcp"];
  return [
    // A password in ~/.my.cnf would win over ours.
    password !== undefined && "--no-defaults",
    user && `--user=${user}`,
    ...(socket ? [`--socket=${socket}`] : network),
    authority && `--ssl-ca=${authority}`,
    "--default-character-set=utf8mb4",
    "--max-allowed-packet=1G",
  ].filter((option) => typeof option === "string");
}

/** Only a privileged user may create a view, trigger or routine in another's name. */
function checkDefiners(file: string, client: Script): Script {
  const whoAmI = "select concat('DEFINER=`', replace(current_user(), '@', '`@`'), '`'); show grants;";
  return sh`grants=$(${given(whoAmI, client)}) || exit
case $grants in *'ALL PRIVILEGES ON *.*'* | *SUPER* | *'SET USER'* | *SET_USER_ID* | *SET_ANY_DEFINER*) exit 0 ;; esac
others=$(grep -a -v '^(\|^INSERT' ${file} | grep -a -o ${"DEFINER=`[^`]*`@`[^`]*`"} | sort -u | grep -v -x -F "$(printf '%s\n' "$grants" | head -n 1)")
[ -z "$others" ] || { echo "ERROR: it has views, triggers or routines of another user, which this one may not create:" $others >&2; exit 1; }`;
}

export function mysql(url: DatabaseUrl, via: string | undefined): Engine {
  const { database, password } = url;
  const run = (names: string, ...args: string[]): Script =>
    program(via, "MYSQL_PWD", names, [...connectionOf(url), ...args]);
  const client = (...args: string[]): Script =>
    run("mariadb mysql", "--connect-timeout=10", "--batch", "--binary-mode", ...args);
  const inDatabase = `--database=${database}`;
  return {
    name: "mysql",
    database,
    password,
    packages: "mariadb-client or mysql-client",
    estimate: given(
      "select coalesce(sum(data_length), 0) from information_schema.tables where table_schema = database();",
      client("-N", inDatabase),
    ),
    isMissing: (stderr) => stderr.includes("ERROR 1049"),
    dump: (file) => sh`true | ${run("mariadb-dump mysqldump", ...DUMP_OPTIONS, "--", database)} >${file}`,
    verify: (file) =>
      sh`tail -n 1 ${file} | grep -q '^-- Dump completed' || { echo 'ERROR: the dump is cut off' >&2; exit 1; }`,
    checkRestorable: (file) => checkDefiners(file, client("-N", "--raw")),
    restore: (file) => sh`{ ${client("--init-command=set lock_wait_timeout = 15")}; } <${file}`,
    restoresAtomically: false,
    query(sql, { rows, seconds }): ReturnType<Engine["query"]> {
      requirePlainReading(sql);
      // A prepared statement is one statement, and the client never sees text that it could take for its own commands.
      const script = `set session transaction read only;
set sql_mode = replace(replace(@@sql_mode, 'NO_BACKSLASH_ESCAPES', ''), 'ANSI_QUOTES', ''), sql_select_limit = ${rows}
  /*M! , max_statement_time = ${seconds} */ /*!50708 , max_execution_time = ${seconds * 1000} */;
set @query = convert(x'${Buffer.from(sql).toString("hex")}' using utf8mb4);
prepare query from @query; execute query;`;
      return { script: given(script, client("--xml", "--quick", inDatabase)), parse: parseXml };
    },
    tablesSql: `select table_name as 'table', if(table_type = 'VIEW', 'view', 'table') as kind,
  (select group_concat(column_name, ' ', column_type order by ordinal_position separator ', ')
   from information_schema.columns c where c.table_schema = t.table_schema and c.table_name = t.table_name) as columns
from information_schema.tables t where table_schema = database() order by 1`,
  };
}
