import { chmodSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { dirname } from "node:path";
import { afterTest } from "./cleanup.ts";
import { Folder } from "./folder.ts";
import { isRunning, killAllWithHome } from "./processes.ts";
import { waitFor } from "./wait.ts";

/** Stored names are keyed on absolute paths, so a release's files are only ever opened where they were made. */
const ROOT = "/tmp/remote-bridge-release";

const CONFIG = `project_name: shop
default_target: staging
targets:
  staging: { transport: local, remote_path: ../server, restart_cmd: cp page served, logs: [served] }
  other: { transport: local, remote_path: ../other }
groups:
  all: [staging, other]
`;

function claimRoot() {
  const folder = new Folder(ROOT);
  try {
    mkdirSync(ROOT);
    return folder.write({ pid: `${process.pid}` });
  } catch {
    if (folder.has("pid") && !isRunning(Number(folder.read("pid")))) rmSync(ROOT, { recursive: true, force: true });
    return undefined;
  }
}

/** A user's machine and a local server at a fixed path, with a binary of any version. */
export async function fixedMachine(binary: string) {
  const folder = await waitFor(claimRoot);
  const env = { HOME: folder.path("home"), PATH: "/usr/bin:/bin", LANG: "C.UTF-8" };
  afterTest(() => killAllWithHome(env.HOME).then(() => folder.remove("")));
  folder.write({ "project/remotebridge.yaml": CONFIG, "home/.keep": "" });
  const cwd = folder.path("project");
  const cli = (args: string[], input = "") => {
    const stdin = input ? Buffer.from(input) : "ignore";
    const { stdout, stderr, exitCode } = Bun.spawnSync([binary, ...args], { cwd, env, stdin });
    return { stdout: `${stdout}`, stderr: `${stderr}`, code: exitCode };
  };
  const json = (args: string[], input?: string) => JSON.parse(cli(["--json", ...args], input).stdout);

  async function mcp(method: string, params: object = {}) {
    const server = Bun.spawn([binary, "mcp"], { cwd, env, stdio: ["pipe", "pipe", "ignore"] });
    const hello = { protocolVersion: "2024-11-05", capabilities: {}, clientInfo: { name: "client", version: "1" } };
    const messages = [
      { id: 1, method: "initialize", params: hello },
      { method: "notifications/initialized" },
      { id: 2, method, params },
    ];
    for (const message of messages) server.stdin.write(`${JSON.stringify({ jsonrpc: "2.0", ...message })}\n`);
    let printed = "";
    for await (const chunk of server.stdout) {
      printed += Buffer.from(chunk);
      const replies = printed.split("\n").slice(0, -1);
      const reply = replies.map((line) => JSON.parse(line)).find(({ id }) => id === 2);
      if (!reply) continue;
      server.kill();
      return reply.result;
    }
  }
  return { folder, cli, json, mcp };
}

export type Machine = Awaited<ReturnType<typeof fixedMachine>>;

/** Needs a yes, and removes only a folder of the fixture. */
export const ASKED_CALL = { name: "run_remote_command", arguments: { command: "rm -rf scratch" } };

/** Uses every feature that stores something, and gives all files with their modes. */
export async function storedState({ folder, cli, json, mcp }: Machine) {
  for (const page of ["one", "two"]) {
    folder.write({ "project/page": page, [`project/${page}.txt`]: page });
    cli(["deploy"]);
  }
  cli(["apply", "--local"], "```text two.txt\nedited\n```\n");
  cli(["run", "--shell", "work", "mkdir -p scratch && cd scratch && export STAGE=kept"]);
  cli(["jobs", "wait", json(["run", "--detach", "echo from the job; exit 3"]).job]);
  await mcp("tools/call", ASKED_CALL);
  const paths = readdirSync(ROOT, { recursive: true, encoding: "utf8" }).filter((path) => path !== "pid");
  return paths.sort().flatMap((path) => {
    const stats = statSync(folder.path(path));
    const mode = stats.mode & 0o777;
    if (!stats.isFile()) return stats.isDirectory() ? { path, mode } : [];
    const bytes = readFileSync(folder.path(path));
    const isText = Buffer.from(`${bytes}`).equals(bytes);
    return { path, mode, ...(isText ? { text: `${bytes}` } : { base64: bytes.toString("base64") }) };
  });
}

export function restoreState({ folder }: Machine, entries) {
  for (const { path, mode, text, base64 } of entries) {
    const content = text ?? (base64 && Buffer.from(base64, "base64"));
    mkdirSync(content === undefined ? folder.path(path) : dirname(folder.path(path)), { recursive: true });
    if (content !== undefined) folder.write({ [path]: content });
    chmodSync(folder.path(path), mode);
  }
}

/** Each key with its path and type. The keys of `runtimes` depend on the machine. */
function fieldsOf(value: unknown, path: string): string[] {
  if (Array.isArray(value)) return [`${path}: array`, ...value.flatMap((item) => fieldsOf(item, `${path}[]`))];
  if (value === null || /\.(runtimes|listeners|processes|disks?|memory|load|warnings|symptoms|causes)\b/.test(path))
    return [path];
  if (typeof value !== "object") return [path, `${path}: ${typeof value}`];
  return [path, ...Object.entries(value).flatMap(([key, item]) => fieldsOf(item, `${path}.${key}`))];
}

/** The names that a schema takes, as paths, and the values of its enums. */
export function namesIn(schema, path: string): string[] {
  return [
    ...Object.entries(schema.properties ?? {}).flatMap(([key, inner]) => [
      `${path}.${key}`,
      ...namesIn(inner, `${path}.${key}`),
    ]),
    ...(schema.enum ?? []).map((value) => `${path} = ${value}`),
    ...(schema.anyOf ?? []).flatMap((inner) => namesIn(inner, path)),
    ...(schema.additionalProperties ? namesIn(schema.additionalProperties, `${path}.*`) : []),
  ];
}

/** All that scripts and clients can rely on, as lists that a later version may only add to. */
export async function publicInterface({ folder, cli, json, mcp }: Machine, configSchema: object) {
  const complete = (...words: string[]) => json(["__complete", "--", ...words]).candidates;
  const commands = complete("").flatMap((name) => [
    name,
    ...(name === "completion" || name === "compare" ? [] : complete(name, "").map((word) => `${name} ${word}`)),
  ]);
  const flags = commands.flatMap((name) => complete(...name.split(" "), "-").map((flag) => `${name} ${flag}`));
  const { tools } = await mcp("tools/list");
  folder.write({ "project/page": "one", "server/upload": "theirs" });
  const fields = [];
  const call = (line: string, input?: string, ...more: string[]) => {
    const { stdout, code } = cli([...line.split(" "), ...more, "--json"], input);
    const result = JSON.parse(stdout.split("\n")[0]);
    fields.push(`${line} exits with ${code}`, ...fieldsOf(result, `${line} > `));
    return result;
  };
  for (const line of ["sync --dry-run", "sync", "deploy", "restart", "targets", "preflight", "status"]) call(line);
  call("apply", "```text page\ntwo\n```\n```sh\ntrue\n```\n```\nskipped\n```\n");
  call("apply --dry-run", "```text ../page\ntwo\n```\n");
  for (const line of ["deploy -t all", "rollback", "undo", "logs", "pull upload", "compare staging other"]) call(line);
  for (const line of ["run true", "run false", "run -t all true", "check ls", "check reboot", "audit"]) call(line);
  const { job } = call("run --detach true");
  for (const line of ["jobs wait", "jobs logs", "jobs stop"]) call(line, undefined, job);
  for (const line of ["jobs", "disconnect", "sync -t nowhere", "--version"]) call(line);
  return {
    commands,
    flags,
    keys: namesIn(configSchema, ""),
    fields: [...new Set(fields)],
    mcpArguments: tools.flatMap(({ name, inputSchema }) => [name, ...namesIn(inputSchema, name)]),
    mcpRequired: Object.fromEntries(tools.map(({ name, inputSchema }) => [name, inputSchema.required ?? []])),
  };
}
