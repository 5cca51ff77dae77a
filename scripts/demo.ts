// Tells the tutorial's story on this machine. A folder stands in for the server, and a small proxy for nginx.
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import colors from "picocolors";
import { stringify } from "yaml";
import { BINARY, compile, ROOT } from "./compile.ts";

interface Scene {
  story: string;
  args: string[];
  exitCode: number;
  /** What a visitor must get afterwards. */
  page: string;
}

const apply = (answer: string): string[] => ["apply", `../answers/${answer}`, "--deploy"];

const SCENES: Scene[] = [
  {
    story: "The first deploy. From then on, a visitor loads the shop 20 times a second.",
    args: ["deploy"],
    exitCode: 0,
    page: "Your total is $20.",
  },
  { story: "An agent adds shipping.", args: apply("shipping.md"), exitCode: 0, page: "Your total is $25." },
  {
    story: "Its next change crashes the app. That version gets no traffic.",
    args: apply("coupons.md"),
    exitCode: 1,
    page: "Your total is $25.",
  },
  {
    story: "The agent has read that error, and fixes its change.",
    args: apply("fix.md"),
    exitCode: 0,
    page: "Your total is $25.",
  },
  { story: "A dangerous command is stopped.", args: apply("tidy.md"), exitCode: 77, page: "Your total is $25." },
];

function twoFreePorts(): number[] {
  const listeners = [0, 1].map(() => Bun.listen({ hostname: "127.0.0.1", port: 0, socket: { data() {} } }));
  const ports = listeners.map(({ port }) => port);
  for (const listener of listeners) listener.stop(true);
  return ports;
}

function setUp(folder: string, url: string): void {
  cpSync(join(ROOT, "examples/shop"), folder, { recursive: true });
  mkdirSync(join(folder, "pids"));
  const staging = {
    transport: "local",
    remote_path: "../server",
    releases: 5,
    slots: {
      ports: twoFreePorts(),
      start: "node server.js >>~/shop.log 2>&1 & echo $! >~/pids/$PORT",
      switch: "echo $PORT >~/port.new && mv ~/port.new ~/port",
      stop: "kill $(cat ~/pids/$PORT) 2>/dev/null; rm ~/pids/$PORT",
      drain: 1,
    },
    health_check: { url, timeout: 8, stable_for: 1 },
    logs: ["~/shop.log"],
    blocked_patterns: ["rm -rf"],
  };
  writeFileSync(join(folder, "app/remotebridge.yaml"), stringify({ project_name: "shop", targets: { staging } }));
}

function stopApps(folder: string): void {
  for (const port of readdirSync(join(folder, "pids"))) {
    try {
      process.kill(Number(readFileSync(join(folder, "pids", port), "utf8")));
    } catch {
      // It has crashed already.
    }
  }
}

function startProxy(folder: string): Bun.Server<undefined> {
  return Bun.serve({
    hostname: "127.0.0.1",
    port: 0,
    fetch: () => fetch(`http://127.0.0.1:${readFileSync(join(folder, "port"), "utf8").trim()}/`, { keepalive: false }),
    error: () => new Response("The shop is down.", { status: 502 }),
  });
}

async function play(folder: string, url: string, signal: AbortSignal): Promise<void> {
  const visit = async (): Promise<string> => (await (await fetch(url)).text()).trim();
  const visits: Promise<string>[] = [];
  let visitor: Timer | undefined;
  try {
    for (const { story, args, exitCode, page } of SCENES) {
      console.log(`${colors.dim(`# ${story}`)}\n${colors.bold(`$ remote-bridge ${args.join(" ")}`)}`);
      const code = await Bun.spawn([BINARY, ...args], {
        cwd: join(folder, "app"),
        env: { ...process.env, HOME: folder, XDG_STATE_HOME: "", REMOTEBRIDGE_CONFIG: "" },
        stdio: ["ignore", "inherit", "inherit"],
      }).exited;
      if (signal.aborted) return;
      const seen = await visit();
      if (code !== exitCode || seen !== page) throw new Error(`That exited with ${code}, and the shop says: ${seen}`);
      console.log(`${colors.cyan(`A visitor sees: ${seen}`)}\n`);
      visitor ??= setInterval(() => visits.push(visit().catch(String)), 50);
    }
  } finally {
    clearInterval(visitor);
  }
  const failed = (await Promise.all(visits)).filter((page) => !page.startsWith("Your total")).length;
  console.log(colors.bold(`${visits.length} visits, and ${failed} failed.`));
  if (failed > 0) process.exitCode = 1;
}

if (!process.argv.includes("--no-compile")) await compile(BINARY);
const folder = mkdtempSync(join(tmpdir(), "remote-bridge-demo-"));
const proxy = startProxy(folder);
// Ctrl-C ends the running command, and must leave this process time to stop the app.
const interrupt = new AbortController();
process.on("SIGINT", () => interrupt.abort());
try {
  setUp(folder, proxy.url.href);
  await play(folder, proxy.url.href, interrupt.signal);
} finally {
  await proxy.stop(true);
  stopApps(folder);
  rmSync(folder, { recursive: true, force: true });
}
if (interrupt.signal.aborted) process.exitCode = 130;
