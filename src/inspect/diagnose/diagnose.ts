import { lines, type Script, sh } from "../../base/shell.ts";
import { escapeLines } from "../../base/text.ts";
import type { Target } from "../../config/types.ts";
import { safeLines, safeTail, withinBytes } from "../../logs/excerpt.ts";
import { formatLogs } from "../../logs/logs.ts";
import { logsScript, programLogScript, tailsIn } from "../../logs/read.ts";
import { captureSections, heading, LIMITED, setupFailure, textOf, withSetup } from "../../remote/sections.ts";
import type { Context } from "../../transport/context.ts";
import { formatRows } from "../rows.ts";
import { LISTENERS_SCRIPT, listenerRows, listenersIn } from "../status/listeners.ts";
import { resourceRows, resourcesIn, resourcesScript } from "../status/resources.ts";
import { type Cause, causesIn, symptomsIn } from "./causes.ts";
import type { Findings } from "./findings.ts";
import { type ServiceProbe, servicesOf } from "./service.ts";

/** All of its text is redacted. */
export interface Diagnosis extends Findings {
  causes: Cause[];
  symptoms: string[];
}

const MOST_STATE_LINES = 15;
const BYTES_PER_LINE = 500;

/** Every pm2 command starts its daemon when that is not running, which a read-only target must be spared. */
const PM2_RUNS = sh`kill -0 "$(cat "\${PM2_HOME:-$HOME/.pm2}/pm2.pid" 2>/dev/null)" 2>/dev/null`;

function serviceScript(target: Target, probe: ServiceProbe, index: number, count: number): Script {
  const ownLogs = Object.entries(probe.logCommands).filter(([name]) => !target.logs.includes(name));
  const looks = lines(
    sh`rb_limited ${probe.stateCommand}`,
    ...ownLogs.map(([name, command]) => programLogScript(name, command, sh`tail -n ${count}`)),
  );
  const isGuarded = probe.manager === "pm2" && target.mode === "readonly";
  const guarded = sh`if ${PM2_RUNS}; then ${looks}; else echo "this user's pm2 daemon is not running"; fi`;
  return lines(heading(`service${index}`), isGuarded ? guarded : looks);
}

/** One round trip, which changes nothing. Looks at the last `count` lines of each log. */
export async function diagnose(context: Context, count: number): Promise<Diagnosis> {
  const { target } = context;
  const probes = servicesOf(target.restartCmd ?? "", count);
  const serviceScripts = probes.map((probe, index) => serviceScript(target, probe, index, count));
  const sections = await captureSections(
    context,
    lines(
      resourcesScript(target),
      LISTENERS_SCRIPT,
      logsScript(target, { lines: count }),
      probes.length > 0 && withSetup(target, lines(LIMITED, ...serviceScripts)),
    ),
  );
  const services = probes.map(({ manager, name, read }, index) => {
    const { state, running } = read(Bun.stripANSI(textOf(sections, `service${index}`)));
    return { manager, name, running, state: safeLines(state).slice(0, MOST_STATE_LINES).join("\n") };
  });
  const logs = tailsIn(sections).map(safeTail);
  const findings = { services, ...resourcesIn(sections), listeners: listenersIn(sections), logs };
  return {
    causes: causesIn(findings),
    symptoms: [...safeLines(setupFailure(sections) ?? ""), ...symptomsIn(findings, target)],
    ...findings,
    logs: withinBytes(logs, Math.max(count, 40) * BYTES_PER_LINE),
  };
}

function formatCauses({ causes, symptoms, logs }: Diagnosis): string {
  const found = causes.flatMap(({ title, source, line, hint }) => [
    `Likely cause: ${title}`,
    `  ${source}: ${line}`,
    `  ${hint}`,
  ]);
  const advice = logs.length > 0 ? "" : " There are no logs to search: list them under `logs:` in the config.";
  return [...symptoms, ...(found.length > 0 ? found : [`No likely cause found.${advice}`])].join("\n");
}

/** The causes come first, so that they survive when a reader cuts the text short. */
export function formatDiagnosis(diagnosis: Diagnosis): string {
  const services = diagnosis.services.flatMap(({ manager, name, state }) => [
    ["Service", `${name} (${manager})`],
    ...state.split("\n").map((line) => ["", line]),
  ]);
  const facts = formatRows([
    ...(services.length > 0
      ? services
      : [["Service", "restart_cmd names no systemd, pm2, docker or supervisor service"]]),
    ...resourceRows(diagnosis),
    ...listenerRows(diagnosis.listeners),
  ]);
  return escapeLines([formatCauses(diagnosis), facts, formatLogs(diagnosis.logs)].join("\n\n").trimEnd());
}
