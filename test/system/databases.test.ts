import { describe, expect, test } from "bun:test";
import { readdirSync, readFileSync, statSync, truncateSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { PASSWORD, sqliteIn, startMariadb, startPostgresql } from "../support/databases.ts";
import { connectMcp } from "../support/mcp.ts";
import { tool } from "../support/tools.ts";
import { overSsh } from "../support/workspace.ts";

const ENGINES = { PostgreSQL: startPostgresql, MariaDB: startMariadb, SQLite: sqliteIn };
const SEED = `create table users (id integer primary key, name varchar(50), email varchar(50), api_token varchar(50));
insert into users values (1, 'Zoë, "Z"', 'z@example.com', 'k3y-of-zoe'), (2, 'NULL', null, null);`;
const ROWS = '1|Zoë, "Z"|z@example.com';
const FIRST = "select id, name, email from users where id = 1;";

async function withDatabase(start) {
  const rig = await overSsh();
  const { workspace, remote, server, target } = rig;
  const database = await start(remote);
  remote.write({ ".env": database.env });
  database.sql(SEED);
  const configure = (more = {}, own = {}) =>
    workspace.configure({
      staging: { ...target, setup: `PATH=${database.bin}:$PATH`, database: { ...database.settings, ...own }, ...more },
    });
  configure();
  const stored = () => {
    const folder = server.home.path(".local/state/remote-bridge/databases");
    return readdirSync(folder, { recursive: true })
      .filter((name) => name.includes("/"))
      .map((name) => join(folder, name));
  };
  const db = async (...args) => (await workspace.json(["db", ...args])).json;
  return { ...rig, ...database, configure, stored, db };
}

describe.each(Object.entries(ENGINES))("%s", (_, start) => {
  test("a migration drops a column and fails, and the printed restore gives back every row", async () => {
    const { workspace, project, sql, configure, db, drop } = await withDatabase(start);
    // The step waits while the test changes the database as a migration would.
    configure({ migrate: "touch ~/migrating; until [ -e ~/migrated ]; do sleep 0.05; done; exit 1" });
    project.write({ "app.js": "" });
    const deploy = workspace.start(["deploy"]);
    await deploy.shows("Backed up");
    sql(`alter table users drop column email;
create table orders (id integer primary key, buyer integer, foreign key (buyer) references users (id));
insert into orders values (1, 1); create view names as select name from users;`);
    await workspace.cli(["run", "touch ~/migrated"]);
    const { code, stderr } = await deploy.finished;
    const [, line] = /error:[\s\S]*remote-bridge (db restore \w+ -t staging)/.exec(stderr);
    expect([code, (await workspace.cli(line.split(" "))).code]).toEqual([1, 77]);

    const { json } = await workspace.json([...line.split(" "), "--yes"]);
    expect([json.error, sql(FIRST), sql("select count(*) from users;")]).toEqual([undefined, ROWS, "2"]);
    expect(() => sql("select * from orders;")).toThrow();
    expect(await db("restore", json.backup, "--yes")).toMatchObject({ ok: true });
    expect(sql("select count(*) from orders;")).toBe("1");

    drop();
    expect((await db("backup")).error.code).toBe("database_missing");
    expect(await db("restore", json.restored, "--yes")).toMatchObject({ ok: true, backup: null });
    expect(sql(FIRST)).toBe(ROWS);
  });

  test("backups are private, pruned and downloadable, and a cut or damaged one changes nothing", async () => {
    const { workspace, sql, configure, stored, db } = await withDatabase(start);
    configure({}, { keep: 2, via: "env" });
    const made = [await db("backup"), await db("backup"), await db("backup", "--output", "../copy")];
    expect((await db("backups")).backups.map(({ id }) => id)).toEqual([made[2].backup, made[1].backup]);
    expect(stored().map((path) => statSync(path).mode & 0o777)).toEqual(Array(4).fill(0o600));
    const [cut, damaged] = [1, 2].map((at) => stored().find((path) => path.endsWith(`${made[at].backup}.dump`)));
    const bytes = readFileSync(damaged);
    expect(readFileSync(workspace.folder.path("copy"))).toEqual(bytes);
    expect((await db("backup", "--output", "../copy")).error.message).toContain("exists already");

    sql("update users set name = 'later';");
    truncateSync(cut, Math.floor(bytes.length * 0.8));
    bytes[bytes.length - 200] ^= 1;
    writeFileSync(damaged, bytes);
    for (const { backup } of made.slice(1))
      expect((await db("restore", backup, "--yes")).error.code).toBe("bad_backup");
    expect(sql("select distinct name from users;")).toBe("later");
  });

  test("a read-only target answers queries, within bounds, and no query writes", async () => {
    const { workspace, remote, sql, configure, db } = await withDatabase(start);
    configure({ mode: "readonly" });
    expect(await db("query", "select name, email from users order by id;")).toMatchObject({
      columns: ["name", "email"],
      rows: [
        ['Zoë, "Z"', "z@example.com"],
        ["NULL", null],
      ],
      truncated: false,
    });
    expect(await db("query", "--rows", "1", "select id from users limit 5")).toMatchObject({
      rows: [["1"]],
      truncated: true,
    });
    expect((await workspace.cli(["db", "tables"])).stdout).toMatch(/users +table +id int.*, name /i);
    const endless = `select count(*) from ${Array.from({ length: 40 }, (_, at) => `users u${at}`).join(", ")}`;
    expect((await db("query", "--timeout", "1", endless)).error.code).toBe("timed_out");
    const writes = [
      "delete from users",
      "drop table users",
      "select 1; commit; delete from users",
      "with gone as (delete from users returning id) select * from gone",
      `select 1 into outfile '${remote.path("written")}'`,
      `vacuum into '${remote.path("written")}'`,
      `\\! touch ${remote.path("written")}`,
      `.shell touch ${remote.path("written")}`,
    ];
    for (const text of writes) expect([text, (await db("query", text)).ok]).toEqual([text, false]);
    expect([sql("select count(*) from users;"), remote.has("written")]).toEqual(["2", false]);
    expect((await db("backup")).error.code).toBe("not_allowed");

    const mcp = await connectMcp(workspace);
    const { text } = await mcp.call("query_database", { sql: "select * from users" });
    expect(text).toMatch(/z@example.com +\[REDACTED/);
  });
});

test("with releases, the first migration may make the database, and a later one is backed up and needs it", async () => {
  const { workspace, project, remote, target } = await overSsh();
  const configure = (sqlite) =>
    workspace.configure({
      staging: {
        ...target,
        releases: 2,
        shared: ["data/"],
        database: { sqlite },
        setup: `PATH=${dirname(tool("sqlite3"))}:$PATH`,
        migrate: "sqlite3 data/app.db 'create table if not exists runs (a); insert into runs values (1)'",
      },
    });
  const runs = async () => (await workspace.json(["db", "query", "select count(*) from runs"])).json.rows;
  project.write({ "app.js": "" });
  configure("data/app.db");
  expect((await workspace.cli(["deploy"])).stderr).toContain("does not exist yet");
  const { backup } = (await workspace.json(["deploy"])).json;
  configure("data/typo.db");
  expect((await workspace.json(["deploy"])).json.error.code).toBe("database_missing");
  configure("data/app.db");
  expect(await runs()).toEqual([["2"]]);
  await workspace.cli(["db", "restore", backup, "--yes"]);
  expect([await runs(), remote.has("shared/data/app.db")]).toEqual([[["1"]], true]);
});

test("an approved command that destroys data gets a backup first, and does not run without one", async () => {
  const { workspace, sql, configure, db } = await withDatabase(sqliteIn);
  const destroy = ["run", "--yes", "sqlite3 data/app.db 'delete from users'"];
  configure({}, { sqlite: "data/typo.db" });
  expect([(await workspace.cli(destroy)).code, sql(FIRST)]).toEqual([1, ROWS]);
  configure();
  await workspace.cli(["run", "sqlite3 data/app.db 'select 1'"]);
  expect((await workspace.cli(destroy)).stderr).toContain("db restore");
  const [backup, ...others] = (await db("backups")).backups;
  expect([backup.reason, others, sql(FIRST)]).toEqual([`before: ${destroy[2]}`, [], ""]);
  await db("restore", backup.id, "--yes");
  expect([sql(FIRST), sql("pragma journal_mode;")]).toEqual([ROWS, "wal"]);

  await workspace.cli(["apply", "--yes"], { input: `\`\`\`sh\n${destroy[2]}\n\`\`\`\n` });
  await db("restore", (await db("backups")).backups[0].id, "--yes");
  expect(sql(FIRST)).toBe(ROWS);
});

test("PostgreSQL: another user's extension stays, a failed restore changes nothing, and a superuser only reads", async () => {
  const { remote, sql, admin, adminBySocket, db } = await withDatabase(startPostgresql);
  admin("create extension pg_buffercache;");
  sql(`create schema app; create type mood as enum ('ok'); select lo_from_bytea(0, 'large');
create table moods (id int generated always as identity, other serial, mood mood);
create function twice(mood) returns int language sql as 'select 2';`);
  const { backup } = await db("backup");
  sql("delete from users; create schema later;");
  // The app's user may not drop this table.
  admin(
    "create table admins (id int); grant select on admins to shop; alter schema public owner to admin; grant all on schema public to shop;",
  );
  expect((await db("restore", backup, "--yes")).error.message).toContain("changed nothing");
  expect(sql("select count(*) from pg_namespace where nspname = 'later';")).toBe("1");
  admin("drop table admins;");
  expect((await db("restore", backup, "--yes")).error).toBeUndefined();
  expect([sql(FIRST), sql("select count(*) from pg_largeobject_metadata;")]).toEqual([ROWS, "1"]);

  remote.write({ ".env": adminBySocket });
  expect((await db("query", "select count(*) from users")).rows).toEqual([["2"]]);
  const exported = await db("query", `select lo_export(oid, '${remote.path("written")}') from pg_largeobject_metadata`);
  expect([exported.ok, remote.has("written")]).toEqual([false, false]);
});

test("MariaDB: a dump that could not be loaded whole is refused first, and the password shows nowhere", async () => {
  const { workspace, server, sql, admin, configure, db } = await withDatabase(startMariadb);
  admin("use shop; create view names as select name from users;");
  server.home.write({ spy: 'cat /proc/[0-9]*/cmdline >>~/seen 2>/dev/null; env >>~/seen; exec "$@"' });
  configure({}, { via: "sh ~/spy" });
  const { backup } = await db("backup");
  expect((await db("restore", backup, "--yes")).error.message).toContain("another user");
  expect(sql(FIRST)).toBe(ROWS);
  const seen = server.home.read("seen").replace(/^DATABASE_URL=.*/gm, "") + JSON.stringify(workspace.auditRecords);
  expect(seen).toContain("mariadb-dump");
  for (const form of [PASSWORD.slice(0, 9), encodeURIComponent(PASSWORD)]) expect(seen.includes(form)).toBe(false);

  configure({}, { via: "env PATH=/nowhere /bin/sh -c 'shift; exec /bin/sh \"$@\"' -" });
  expect((await db("tables")).error.hint).toContain("Install mariadb-client");
});
