import { type Script, sh } from "../../base/shell.ts";
import { nullToken, parseCsv } from "../csv.ts";
import { type Engine, given, program } from "../engine.ts";
import type { DatabaseUrl } from "../url.ts";

/** libpq refuses any other, such as Prisma's `schema` and `connection_limit`. */
const KNOWN_PARAMETERS = /^(?:sslmode|sslcert|sslkey|sslrootcert|options|channel_binding|target_session_attrs)$/;

/**
 * Empties the database, since `pg_restore --clean` knows only what the dump holds, and fails on a later foreign key.
 * `public` and extensions stay: an app's user often may not make them again.
 */
const EMPTY = `begin;
set local client_min_messages = warning;
set local lock_timeout = '15s';
do $$ declare drops text[]; statement text; begin
  with schemas as (
    select oid, nspname, nspname = 'public' or exists (select from pg_extension where extnamespace = n.oid) as stays
    from pg_namespace n where nspname !~ '^(pg_|information_schema$)'
  ), objects as (
    select 'pg_event_trigger'::regclass::oid as classid, oid as objid from pg_event_trigger
    union all select 'pg_publication'::regclass::oid, oid from pg_publication
    union all select 'pg_namespace'::regclass::oid, oid from schemas where not stays
    union all select classid, objid from pg_depend where refclassid = 'pg_namespace'::regclass and deptype = 'n'
      and refobjid in (select oid from schemas where stays) and classid <> 'pg_extension'::regclass
  )
  select array_agg(format('drop %s if exists %s cascade', replace(it.type, ' object', ''), it.identity)) into drops
  from objects o, pg_identify_object(o.classid, o.objid, 0) it
  where not exists (select from pg_depend d where (d.classid, d.objid, d.objsubid) = (o.classid, o.objid, 0) and d.deptype in ('e', 'i'));
  foreach statement in array coalesce(drops, '{}') loop execute statement; end loop;
  perform lo_unlink(oid) from pg_largeobject_metadata;
end $$;`;

/** Fits the dump to what `EMPTY` leaves. It stops at the first rows, which are data. */
const FIT = "1,/^COPY /{ /^COMMENT ON EXTENSION /d; s/^CREATE SCHEMA /&IF NOT EXISTS /; }";

/**
 * A cursor takes one statement, and that cannot end the read-only transaction around it. A superuser gives its rights
 * up first, as functions that write files or end sessions are not held back by a transaction.
 */
const readOnly = (rows: number, seconds: number): string => `begin read only;
set local statement_timeout = '${seconds}s';
select set_config('row_security', 'off', true) from pg_roles where rolname = user and rolsuper \\g /dev/null
select set_config('remote_bridge.query', :'query', true) \\g /dev/null
select set_config('search_path', quote_ident(:'schema') || ', public', true) where :'schema' <> '' \\g /dev/null
select set_config('role', rolname, true) from pg_roles where rolname = 'pg_read_all_data' and current_setting('is_superuser')::bool \\g /dev/null
do $$ declare found refcursor := 'found'; begin open found for execute current_setting('remote_bridge.query'); end $$;
fetch ${rows} from found;
rollback;`;

function connectionOf({ host, port, user, parameters }: DatabaseUrl, dbname: string): string {
  const wantsTls =
    /^(?:true|1|require)$/.test(parameters.get("ssl") ?? "") || parameters.get("sslmode") === "no-verify";
  const settings = {
    ...Object.fromEntries([...parameters].filter(([name]) => KNOWN_PARAMETERS.test(name))),
    ...(wantsTls && { sslmode: "require" }),
    ...{ host, port, user, dbname, connect_timeout: "10" },
  };
  return Object.entries(settings)
    .flatMap(([name, value]) => (value === undefined ? [] : `${name}='${value.replace(/['\\]/g, "\\$&")}'`))
    .join(" ");
}

export function postgresql(url: DatabaseUrl, via: string | undefined): Engine {
  const { database, password } = url;
  const run = (name: string, ...args: string[]): Script => program(via, "PGPASSWORD", name, args);
  const psqlOn = (dbname: string, ...args: string[]): Script =>
    run("psql", "-Xqw", "-v", "ON_ERROR_STOP=1", "-d", connectionOf(url, dbname), ...args);
  const psql = (...args: string[]): Script => psqlOn(database, ...args);
  const create = given('create database :"name" template template0;', psqlOn("postgres", "-v", `name=${database}`));
  return {
    name: "postgresql",
    database,
    password,
    packages: "postgresql-client",
    // A dump is compressed, and has no indexes.
    estimate: given("select coalesce(sum(pg_table_size(relid)), 0)::bigint / 2 from pg_stat_user_tables;", psql("-At")),
    isMissing: (stderr) => /database ".*" does not exist/.test(stderr),
    dump: (file) =>
      sh`true | ${run("pg_dump", "-Fc", "-Z1", "-w", "--lock-wait-timeout=60s", "-d", connectionOf(url, database))} >${file}`,
    // A listing would pass a dump that is cut off.
    verify: (file) => sh`{ ${run("pg_restore", "-f", "/dev/null")}; } <${file}`,
    // The COMMIT is pg_restore's last line, so a dump that breaks off commits nothing. psql then still exits with 0.
    restore: (file, isMissing) => sh`${isMissing ? sh`${create} &&` : []} last=$({
  printf '%s\n' ${EMPTY} && { ${run("pg_restore", "--single-transaction", "-f", "-")}; } <${file} && printf '%s\n' '\echo restored'
} | LC_ALL=C sed ${FIT} | ${psql("-o", "/dev/null")}) && [ "$last" = restored ]`,
    restoresAtomically: true,
    query(sql, { rows, seconds }): ReturnType<Engine["query"]> {
      const token = nullToken();
      const variables = [`query=${sql}`, `schema=${url.parameters.get("schema") ?? ""}`].flatMap((each) => [
        "-v",
        each,
      ]);
      const script = `\\encoding UTF8\n${readOnly(rows, seconds)}`;
      return {
        script: given(script, psql("--csv", "-P", `null=${token}`, ...variables)),
        parse: (output) => parseCsv(output, token),
      };
    },
    tablesSql: `select n.nspname as schema, c.relname as table,
  case when c.relkind in ('v', 'm') then 'view' else 'table' end as kind,
  (select string_agg(attname || ' ' || format_type(atttypid, atttypmod), ', ' order by attnum)
   from pg_attribute where attrelid = c.oid and attnum > 0 and not attisdropped) as columns
from pg_class c join pg_namespace n on n.oid = c.relnamespace
where c.relkind in ('r', 'p', 'v', 'm', 'f') and n.nspname !~ '^(pg_|information_schema$)' order by 1, 2`,
  };
}
