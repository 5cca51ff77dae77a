import { expect, test } from "bun:test";
import { causesIn } from "../../src/inspect/diagnose/causes.ts";
import { signOf } from "../../src/inspect/diagnose/signs.ts";
import { listenersIn } from "../../src/inspect/status/listeners.ts";
import { topProcessesIn } from "../../src/inspect/status/processes.ts";
import { resourcesIn } from "../../src/inspect/status/resources.ts";
import { servicesOf } from "../../src/remote/services/services.ts";

/** Model-labelled. */
const LINES = {
  port_in_use: [
    "OSError: [Errno 98] Address already in use",
    "listen tcp :8080: bind: address already in use",
    "Bind for 0.0.0.0:80 failed: port is already allocated",
    "Web server failed to start. Port 8080 was already in use.",
    "error: Failed to start server. Is port 3000 in use?",
    "[ERROR] Connection in use: ('0.0.0.0', 8000)",
  ],
  missing_module: [
    "Error [ERR_MODULE_NOT_FOUND]: Cannot find package 'zod' imported from /srv/app.js",
    "ModuleNotFoundError: No module named 'flask'",
    "cannot load such file -- sinatra (LoadError)",
    'PHP Fatal error:  Uncaught Error: Class "App\\Cart" not found',
  ],
  permission: [
    "Error: listen EACCES: permission denied 0.0.0.0:80",
    "PermissionError: [Errno 13] Permission denied: '/var/log/app.log'",
    "open /data/x: read-only file system",
  ],
  out_of_memory: [
    "FATAL ERROR: Reached heap limit Allocation failed - JavaScript heap out of memory",
    "java.lang.OutOfMemoryError: Java heap space",
    "shop.service: A process of this unit has been killed by the OOM killer.",
    "PHP Fatal error: Allowed memory size of 134217728 bytes exhausted",
    "start.sh: line 3:  4121 Killed                  node app.js",
  ],
  disk_full: ["Error: ENOSPC: no space left on device, write", "sqlite3.OperationalError: database or disk is full"],
  database_refused: [
    "Error: connect ECONNREFUSED 127.0.0.1:5432",
    "dial tcp 127.0.0.1:3306: connect: connection refused",
    'psycopg2.OperationalError: connection to server at "db" (10.0.0.2), port 5433 failed: Connection refused',
    "SQLSTATE[HY000] [2002] Connection refused",
    "Error: P1001: Can't reach database server at `db`:`5432`",
    'FATAL:  password authentication failed for user "shop"',
  ],
  missing_variable: [
    "KeyError: 'DATABASE_URL'",
    "Error: Missing required environment variable: STRIPE_KEY",
    "error: Environment variable not found: DATABASE_URL.",
    "Error: JWT_SECRET is not set",
    "Error: process.env.PORT is undefined",
    "ImproperlyConfigured: The SECRET_KEY setting must not be empty.",
    "start.sh: line 2: PORT: unbound variable",
  ],
  syntax_error: [
    "SyntaxError: Unexpected token '}'",
    "IndentationError: unexpected indent",
    "PHP Parse error: unexpected",
  ],
  missing_program: ["sh: 1: next: not found", "bash: line 1: pm2: command not found"],
  connection_refused: ["connect() failed (111: Connection refused) while connecting to upstream"],
};

test.each(Object.entries(LINES))("the lines that show %s", (id, lines) => {
  for (const line of lines) expect([line, signOf(line)?.id]).toEqual([line, id]);
});

test.each([
  "Connected to the database on port 5432",
  "Listening on port 3000",
  "running, exit code 0, 0 restarts, OOMKilled=false",
  "Loaded 12 environment variables",
  "KeyError: 'name'",
  "Joined room-killers",
  '10.0.0.9 - - [05/Jan/2026] "GET /search?q=SyntaxError HTTP/1.1" 200 512',
])("%p shows nothing", (line) => {
  expect(signOf(line)).toBeUndefined();
});

test.each([
  [
    "sudo -n /bin/systemctl daemon-reload && sudo systemctl reload-or-restart a b.service",
    ["systemd a", "systemd b.service"],
  ],
  ["service nginx reload > /dev/null 2>&1", ["systemd nginx"]],
  ["bash -lc 'npx pm2 restart shop' || pm2 start app.js --name shop", ["pm2 shop"]],
  ["pm2 startOrReload ecosystem.config.js --env production", ["pm2 all"]],
  ["docker rm -f shop; docker run -d -p 80:80 --name=shop image", ["docker shop"]],
  ["docker-compose up -d --build", ["docker compose"]],
  ["sudo supervisorctl -c /etc/s.conf restart web:*", ["supervisor web:*"]],
  ["systemctl restart $UNIT", []],
  ["./restart.sh # was: pm2 restart shop", []],
])("the services of `%s`", (command, expected) => {
  expect(servicesOf(command).map(({ manager, name }) => `${manager} ${name}`)).toEqual(expected);
});

test("a look at a service keeps the options that say where it is", () => {
  const commandOf = (restart: string) => servicesOf(restart)[0].stateCommand.join(" ");
  expect(commandOf("docker compose -f prod.yml up -d --build web")).toBe("docker compose -f prod.yml ps -a web");
  expect(commandOf("systemctl --user restart shop")).toStartWith("systemctl --user status shop");
});

const sections = (texts: Record<string, string>) =>
  Object.entries(texts).map(([name, text]) => ({ name, detail: "", text }));

test("a full disk and spent memory are causes with no log line", () => {
  const resources = resourcesIn(
    sections({
      disk: "Filesystem 1024-blocks Used Available Capacity Mounted on\n/dev/vda1 1000000 999000 0 100% /my data",
      memory: "MemTotal: 1000000 kB\nMemAvailable: 9000 kB",
    }),
  );
  expect(causesIn({ ...resources, services: [], listeners: [], logs: [] })).toMatchObject([
    { id: "disk_full", line: "0 B of 1.0 GB free on /my data (100% used)" },
    { id: "out_of_memory", source: "memory" },
  ]);
});

test("IPv6 listeners, and those of a BSD's netstat", () => {
  const sockets = `${"0".repeat(24)}01000000:0BB8 7\n${"0".repeat(32)}:0050 8`;
  const netstat = "tcp4  0  0  127.0.0.1.5432  *.*  LISTEN";
  expect(listenersIn(sections({ sockets, owners: "7 42 my app", netstat }))).toEqual([
    { address: "::", port: 80, pid: null, process: null },
    { address: "::1", port: 3000, pid: 42, process: "my app" },
    { address: "127.0.0.1", port: 5432, pid: null, process: null },
  ]);
});

test("the process that is busy now comes before one that was, or that is large", () => {
  const before = "100.00 0\n1 90000 900 was busy\n2 10 5 busy";
  const after = "100.50 0\n1 90000 900 was busy\n2 50 5 busy";
  expect(topProcessesIn(sections({ before, after }))).toEqual([
    { pid: 2, name: "busy", cpu_percent: 80, memory_bytes: 5 * 4096 },
    { pid: 1, name: "was busy", cpu_percent: 0, memory_bytes: 900 * 4096 },
  ]);
});
