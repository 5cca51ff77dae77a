import { BridgeError } from "../base/errors.ts";
import { lines, type Script, sh } from "../base/shell.ts";
import { liveFolder } from "../config/folders.ts";
import type { Target } from "../config/types.ts";
import { redact } from "../safety/redact.ts";
import { capture } from "../transport/capture.ts";
import type { Context } from "../transport/context.ts";
import { decodeOutput } from "./charset.ts";
import { mustSucceed, withEnvironment } from "./command-script.ts";

/** One part of a script's output. Many looks at a server share one round trip this way. */
export interface Section {
  name: string;
  /** The rest of the heading, such as a file's name. */
  detail: string;
  text: string;
}

/** Random, so that no log line can pass for a heading. */
const BOUNDARY = `rb-${crypto.randomUUID()}`;
const END = "end";

/** Prints a heading, after a newline of its own: what came before need not have ended with one. */
export function heading(name: string, detail: string | Script = ""): Script {
  return sh`printf '\n%s %s %s\n' ${BOUNDARY} ${name} ${detail}`;
}

export function readHeading(line: string): Omit<Section, "text"> | undefined {
  if (!line.startsWith(`${BOUNDARY} `)) return undefined;
  const [, name = "", ...detail] = line.split(" ");
  return { name, detail: detail.join(" ") };
}

/** Leaves out what comes before the first heading, such as the greeting of a start-up file. */
function splitSections(output: string): Section[] {
  const [, ...parts] = output.split(`\n${BOUNDARY} `);
  return parts.map((part) => {
    const end = `${part}\n`.indexOf("\n");
    const [name = "", ...detail] = part.slice(0, end).split(" ");
    return { name, detail: detail.join(" "), text: part.slice(end + 1) };
  });
}

/** The trimmed text of the first section of that name, or "". */
export function textOf(sections: Section[], name: string): string {
  return sections.find((section) => section.name === name)?.text.trim() ?? "";
}

/** Runs a script that only looks. Throws if it was cut short, so that a part is never taken for the whole. */
export async function captureSections(context: Context, script: Script, input?: string): Promise<Section[]> {
  const { stdout, stderr, exitCode } = await capture(context, lines(script, heading(END)), input);
  const sections = splitSections(await decodeOutput(context, stdout));
  if (sections.pop()?.name === END) return sections;
  const said = (stderr.trim() || stdout.toString().trim()).slice(-500) || `exit code ${exitCode}`;
  throw new BridgeError(`Could not look at ${context.target.name}: ${said}`, {
    code: "probe_failed",
    hint: "Check that the account has a shell that can run commands.",
  });
}

/**
 * Defines `rb_limited PROGRAM ARGS`, which gives up on a program that hangs, as `docker` does when its daemon is stuck.
 * A function from `setup` is out of `timeout`'s reach, and runs as it is.
 */
export const LIMITED: Script = sh`rb_limited() {
  case $(command -v "$1") in
    '') echo "$1 is not on the PATH"; return 127 ;;
    /*) if timeout 5 true 2>/dev/null; then set -- timeout 15 "$@"; fi ;;
  esac
  "$@" </dev/null
}`;

/** Runs `body` as a command would run, with `env` and `setup`, but never creates `remote_path`. */
export function withSetup(target: Target, body: Script): Script {
  const ready = heading("ready", mustSucceed(target.setup) ? sh`"$?"` : "0");
  const inside = withEnvironment(target, lines(ready, sh`set +eu`, body));
  return sh`${heading("setup")}; (cd ${liveFolder(target)} 2>/dev/null; ${inside}
) </dev/null 2>&1`;
}

/** Why `setup` would keep a command from running, if it would. The body of `withSetup` may have run all the same. */
export function setupFailure(sections: Section[]): string | undefined {
  const isReady = (next: Section | undefined): boolean => next?.name === "ready" && next.detail === "0";
  const failed = sections.find(({ name }, index) => name === "setup" && !isReady(sections[index + 1]));
  return failed && `\`setup\` failed: ${redact(failed.text.trim()).slice(-300) || "it printed nothing"}`;
}
