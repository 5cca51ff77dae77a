import { existsSync, mkdirSync, readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { afterTest, temporaryFolder } from "./cleanup.ts";
import { Folder } from "./folder.ts";
import { killAllWithHome } from "./processes.ts";
import { tool, unpacked } from "./tools.ts";
import { freePort, waitFor } from "./wait.ts";

/** It has all that a URL must escape, and that a shell must quote. */
export const PASSWORD = `p@ss/w#rd 'é"$x`;

// Each engine gives the target's `settings`, the server's `.env`, a folder of client programs, and `sql`, which runs as
// the app's own user and gives the rows with `|` between cells.

function run(command: string[], env: object, input = "") {
  const { success, stdout, stderr } = Bun.spawnSync(command, { env, stdin: Buffer.from(input) });
  if (!success) throw new Error(`${command[0]}: ${stdout}${stderr}`);
  return `${stdout}`.trim().replaceAll("\t", "|");
}

/** Programs from a package's folder, installed or fetched, behind wrappers that find its libraries. */
function programs(packageName: string, find: (root: string) => string[]) {
  const folder = new Folder(temporaryFolder());
  const root = find("/").every(existsSync) ? "/" : unpacked(packageName);
  const libraries = join(root, `usr/lib/${process.arch === "x64" ? "x86_64" : "aarch64"}-linux-gnu`);
  for (const [index, path] of find(root).entries()) {
    const real = existsSync(path) ? path : find("/")[index];
    const name = `bin/${path.split("/").at(-1)}`;
    folder.write({ [name]: `#!/bin/sh\nLD_LIBRARY_PATH='${libraries}' exec '${real}' "$@"\n` });
  }
  Bun.spawnSync(["chmod", "-R", "+x", folder.path("bin")]);
  afterTest(() => killAllWithHome(folder.root));
  return { folder, root, env: { HOME: folder.root, PATH: `${folder.path("bin")}:/usr/bin:/bin`, LANG: "C.UTF-8" } };
}

const answers = (probe: () => unknown) =>
  waitFor(() => {
    try {
      return probe() !== undefined;
    } catch {
      return false;
    }
  });

export async function startPostgresql() {
  const { folder, env } = programs("postgresql", (root) => {
    const versions = join(root, "usr/lib/postgresql");
    const bin = join(versions, existsSync(versions) ? (readdirSync(versions).at(-1) ?? "") : "", "bin");
    return ["initdb", "postgres", "psql", "pg_dump", "pg_restore"].map((name) => join(bin, name));
  });
  // PostgreSQL refuses to run as root.
  const asUser = process.getuid() === 0 ? [tool("unshare"), "-U", "--map-user=65534"] : [];
  const [data, port] = [folder.path("data"), `${freePort()}`];
  const auth = ["--auth-local=trust", "--auth-host=scram-sha-256"];
  run([...asUser, "initdb", "-D", data, "-U", "admin", "--no-sync", ...auth], env);
  const server = ["postgres", "-D", data, "-F", "-k", folder.root, "-h", "127.0.0.1", "-p", port];
  Bun.spawn([...asUser, ...server], { env, stdio: ["ignore", "ignore", "ignore"] });
  const as = (user: string, name: string) => (text: string) =>
    run(["psql", "-XAtq", "-vON_ERROR_STOP=1", "-h", folder.root, "-p", port, "-U", user, name], env, text);
  await answers(() => as("admin", "postgres")("select 1"));
  as("admin", "postgres")(`create user shop createdb password $p$${PASSWORD}$p$; create database shop owner shop;`);
  return {
    settings: { url_var: "DATABASE_URL" },
    env: `DATABASE_URL="postgresql://shop:${encodeURIComponent(PASSWORD)}@127.0.0.1:${port}/shop?schema=public"\n`,
    bin: folder.path("bin"),
    sql: as("shop", "shop"),
    admin: as("admin", "shop"),
    drop: () => as("admin", "postgres")("drop database shop"),
    adminBySocket: `DATABASE_URL=postgres://admin@:${port}/shop?host=${folder.root}\n`,
  };
}

export async function startMariadb() {
  const { folder, root, env } = programs("mariadb-server", (from) =>
    ["sbin/mariadbd", "bin/mariadb-install-db", "bin/mariadb", "bin/mariadb-dump"].map((name) =>
      join(from, "usr", name),
    ),
  );
  const [socket, port] = [folder.path("socket"), freePort()];
  const common = ["--no-defaults", `--basedir=${join(root, "usr")}`, `--datadir=${folder.path("data")}`];
  const small = ["--innodb-log-file-size=8M", "--innodb-flush-log-at-trx-commit=0", "--skip-name-resolve"];
  run(["mariadb-install-db", ...common, ...small, "--skip-test-db", "--auth-root-authentication-method=normal"], env);
  const listening = [`--socket=${socket}`, `--port=${port}`, "--bind-address=127.0.0.1"];
  const asRoot = process.getuid() === 0 ? ["--user=root"] : [];
  Bun.spawn(["mariadbd", ...common, ...small, ...listening, ...asRoot], { env, stdio: ["ignore", "ignore", "ignore"] });
  const client = ["mariadb", "--no-defaults", "-NB", "--default-character-set=utf8mb4"];
  const admin = (text: string) => run([...client, "-uroot", `--socket=${socket}`], env, text);
  await answers(() => admin("select 1"));
  admin(`create database shop character set utf8mb4;
create user shop identified by '${PASSWORD.replaceAll("'", "''")}'; grant all on shop.* to shop;`);
  return {
    settings: { url_var: "DATABASE_URL" },
    env: `DATABASE_URL=mysql://shop:${encodeURIComponent(PASSWORD)}@localhost:${port}/shop\n`,
    bin: folder.path("bin"),
    sql: (text: string) =>
      run([...client, "-ushop", `--socket=${socket}`, "shop"], { ...env, MYSQL_PWD: PASSWORD }, text),
    admin,
    drop: () => admin("drop database shop"),
  };
}

export function sqliteIn(remote: Folder) {
  mkdirSync(remote.path("data"), { recursive: true });
  const sql = (text: string) =>
    run([tool("sqlite3"), "-bail", "-cmd", ".timeout 9000", remote.path("data/app.db")], {}, text);
  sql("pragma journal_mode = wal;");
  return {
    settings: { sqlite: "data/app.db" },
    env: "",
    bin: dirname(tool("sqlite3")),
    sql,
    drop: () => remote.remove("data"),
  };
}
