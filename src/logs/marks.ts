import { keyOf } from "../base/folders.ts";
import { lines, type Script, sh } from "../base/shell.ts";
import type { Target } from "../config/types.ts";
import { heading, LIMITED, type Section, withSetup } from "../remote/sections.ts";
import { PM2_RUNS } from "../remote/services/pm2.ts";
import { servicesOfTarget } from "../remote/services/services.ts";
import { locateScript } from "../sync/remote/scripts/store.ts";
import type { Context } from "../transport/context.ts";
import { positionScript } from "./file-scripts.ts";
import { isUntimed, programSources, UNTIMED_LINES, withServiceLogs } from "./programs.ts";
import { type LogTail, logsScript, tailsIn } from "./read.ts";
import { fileSources } from "./sources.ts";

// The marks say where the logs ended at the last healthy deploy: a position, and the last lines of each log that has
// neither offsets nor times. The folder's name holds the version of their format.

const MARKS = sh`"$store/log-marks-1"`;

/** For a session. It prints nothing and never fails. */
export function saveMarksScript(given: Target): Script {
  const target = withServiceLogs(given, servicesOfTarget(given));
  const untimed = programSources(target).filter(({ name }) => isUntimed(name));
  const saves = untimed.map(({ name, command }) => {
    const save = sh`rb_limited ${command({ lines: UNTIMED_LINES }, false)} >"$rb_marks"/${keyOf(name)} 2>&1`;
    return name.startsWith("pm2:") ? sh`! ${PM2_RUNS} || ${save}` : save;
  });
  return sh`(export rb_marks=${MARKS}; [ -d "$rb_marks" ] || mkdir "$rb_marks"; cd
${positionScript(fileSources(target))} >"$rb_marks/position"
${untimed.length > 0 ? withSetup(target, lines(LIMITED, ...saves)) : []}
) </dev/null >/dev/null 2>&1 || :`;
}

/** Prints what the logs have gained since the marks, if there are any. It must be the last to print logs. */
export function sinceMarksScript(context: Pick<Context, "project" | "target">): Script {
  const { target } = context;
  const untimed = programSources(target).filter(({ name }) => isUntimed(name));
  const query = { lines: UNTIMED_LINES, position: sh`"$rb_since"`, isUnasked: true };
  return sh`(${locateScript(context)}
cd; marks=${MARKS}
[ -s "$marks/position" ] || exit 0
rb_since=$(sed 's/ .*//; s/\(\.[0-9]\{6\}\)[0-9]*$/\1/; s/\.\([^0-9].*\)*$//' "$marks/position"); export rb_since
${heading("marks")}
${lines(...untimed.map(({ name }) => sh`${heading("marked", name)}; cat "$marks"/${keyOf(name)}`))}
{ ${logsScript(target, query)}
} <"$marks/position"
) 2>/dev/null`;
}

/** Takes from each tail the lines that its source had `before`, each as often as it had them. */
export function withoutEarlier(tails: LogTail[], before: LogTail[]): LogTail[] {
  return tails.map((tail) => {
    const earlier = Map.groupBy(before.find(({ source }) => source === tail.source)?.lines ?? [], (line) => line);
    return { ...tail, lines: tail.lines.filter((line) => earlier.get(line)?.pop() === undefined) };
  });
}

/** The sections that came before those of `sinceMarksScript`, and what it found. */
export function splitAtMarks(sections: Section[]): { others: Section[]; news: LogTail[] | undefined } {
  const start = sections.findIndex(({ name }) => name === "marks");
  if (start < 0) return { others: sections, news: undefined };
  const own = sections.slice(start);
  const marked = own.filter(({ name }) => name === "marked").map((section) => ({ ...section, name: "log" }));
  return { others: sections.slice(0, start), news: withoutEarlier(tailsIn(own), tailsIn(marked)) };
}
