import { cpus, loadavg } from "node:os";
import { parseArgs } from "node:util";
import { BINARY, compile } from "../scripts/compile.ts";
import { messageOf } from "../src/base/errors.ts";
import { formatTable, indent } from "../src/base/text.ts";
import { cleanUp } from "../test/support/cleanup.ts";
import { tool } from "../test/support/tools.ts";
import { checkedDeploy, followedDeploy, releases } from "./scenarios/checked.ts";
import { group } from "./scenarios/group.ts";
import { hugeFile, insert, manyFiles, output } from "./scenarios/large.ts";
import { calibrate } from "./scenarios/link.ts";
import { cold, loopScenario, zeroDelay } from "./scenarios/loop.ts";
import { throughMcp } from "./scenarios/mcp.ts";
import { watching } from "./scenarios/watch.ts";
import { type Row, TABLE_HEAD, tableLine, verdictOf } from "./table.ts";

const SCENARIOS: Record<string, [string, (rounds: number) => Promise<Row[]>]> = {
  link: ["the proxy's own delay and rate", calibrate],
  checked: ["a deploy with two steps, a restart and a URL check", checkedDeploy],
  follow: ["that deploy with a log file, and with `--follow`", followedDeploy],
  releases: ["that deploy with `releases`, and a rollback, beside Capistrano", releases],
  mcp: ["`run`, and an edit with a sync, through a running MCP server", throughMcp],
  run: ["`run true` on a warm connection", loopScenario("run")],
  sync: ["`sync` with nothing changed", loopScenario("sync")],
  deploy: ["one edit, then `deploy`", loopScenario("deploy")],
  apply: ["`apply` with one file and one command", loopScenario("apply")],
  first: ["the first sync", loopScenario("first")],
  insert: ["1 kB inserted into a 50 MB file", insert],
  watch: ["the latency and idle CPU of `watch`", watching],
  cold: ["`run` and `sync` with no connection open", cold],
  "zero-delay": ["run, sync, deploy, apply and first with no delay or limit", zeroDelay],
  group: ["a group of 50 targets: time and memory", group],
  "many-files": ["50,000 files: time and memory", manyFiles],
  "huge-file": ["a 2 GB file: time and memory (needs 10 GB of disk)", hugeFile],
  output: ["1 GB of `run` output: time and memory", output],
};
const USUAL = ["checked", "run", "sync", "deploy", "apply", "first"];

const USAGE = `Usage: npm run bench -- [--rounds N] [all | SCENARIO...]

${indent(formatTable(Object.entries(SCENARIOS).map(([name, [about]]) => [name, about])))}

With no scenario: ${USUAL.join(" ")}. Exits with 1 if a figure misses its limit.`;

function readArguments(): { names: string[]; rounds: number } {
  try {
    const options = { rounds: { type: "string", default: "9" }, help: { type: "boolean" } } as const;
    const { values, positionals } = parseArgs({ options, allowPositionals: true });
    if (values.help) {
      console.log(USAGE);
      process.exit(0);
    }
    const names = positionals.flatMap((name) => (name === "all" ? Object.keys(SCENARIOS) : [name]));
    const unknown = names.find((name) => !Object.hasOwn(SCENARIOS, name));
    if (unknown) throw new Error(`There is no scenario "${unknown}".`);
    if (!/^[1-9]\d*$/.test(values.rounds)) throw new Error("--rounds takes a whole number from 1 up.");
    return { names: names.length > 0 ? names : USUAL, rounds: Number(values.rounds) };
  } catch (error) {
    console.error(`${messageOf(error)}\n\n${USAGE}`);
    process.exit(2);
  }
}

function describeMachine(): string {
  const ssh = /OpenSSH_[\w.]+/.exec(`${Bun.spawnSync([tool("ssh"), "-V"]).stderr}`);
  const rsync = /\d+\.\d+\.\d+/.exec(`${Bun.spawnSync([tool("rsync"), "--version"]).stdout}`);
  const machine = `${cpus().length} × ${cpus()[0]?.model}, load ${loadavg()[0]?.toFixed(1)} at the start`;
  return `${machine}; Bun ${Bun.version}, ${ssh}, rsync ${rsync}`;
}

const { names, rounds } = readArguments();
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => cleanUp().finally(() => process.exit(130)));
console.log(`${describeMachine()}. Median (and range) of ${rounds} rounds.\n\n${TABLE_HEAD}`);
await compile(BINARY);
let allMet = true;
for (const name of names) {
  try {
    const rows = await SCENARIOS[name][1](rounds);
    console.log(rows.map(tableLine).join("\n"));
    allMet &&= rows.every((row) => verdictOf(row) !== "MISSED");
  } catch (error) {
    console.log(tableLine({ work: name, ours: "FAILED" }));
    console.error(messageOf(error));
    allMet = false;
  }
  await cleanUp();
}
process.exit(allMet ? 0 : 1);
