import { lines, remotePath, type Script, sh } from "../../base/shell.ts";
import type { Target } from "../../config/types.ts";
import { heading, LIMITED, type Section, textOf, withSetup } from "../sections.ts";
import { NO_PM2_DAEMON, PM2_RUNS } from "./pm2.ts";
import type { ServiceProbe, ServiceState } from "./probe.ts";

/** Prints sections for `statesIn`. Unless `mayStartPm2`, pm2 is asked only if its daemon runs. */
export function statesScript(target: Target, probes: ServiceProbe[], mayStartPm2: boolean): Script {
  const looks = probes.map(({ manager, stateCommand, detailCommand }, index) => {
    const look = sh`rb_limited ${stateCommand}`;
    return lines(
      heading(`service${index}`),
      manager === "pm2" && !mayStartPm2 ? sh`if ${PM2_RUNS}; then ${look}; else echo ${NO_PM2_DAEMON}; fi` : look,
      detailCommand && lines(heading(`detail${index}`), sh`rb_limited ${detailCommand}`),
    );
  });
  const where = sh`${heading("where")}; date +%s; (cd ${remotePath(target.remotePath)} && pwd && pwd -P) 2>/dev/null`;
  return withSetup(target, lines(LIMITED, where, ...looks));
}

export function statesIn(sections: Section[], probes: ServiceProbe[]): (ServiceProbe & ServiceState)[] {
  const [seconds, ...folders] = textOf(sections, "where").split("\n");
  return probes.map((probe, index) => {
    const [output = "", detail = ""] = ["service", "detail"].map((name) =>
      Bun.stripANSI(textOf(sections, name + index)),
    );
    return { ...probe, ...probe.read({ output, detail, now: Number(seconds) * 1000, folders }) };
  });
}
