import { posix } from "node:path";
import { lines, remotePath, type Script, sh } from "../base/shell.ts";
import { foldersOf } from "../config/folders.ts";
import type { Target } from "../config/types.ts";
import { isLiteral } from "../safety/shell/marks.ts";
import { capture } from "../transport/capture.ts";
import type { Context } from "../transport/context.ts";
import { READ_PASSWORD, SAY } from "./scripts.ts";
import { needsPassword } from "./sudoers.ts";
import type { Finding, SudoCall } from "./types.ts";

// These ask sudo what it would do, and run nothing through it. -k keeps them from using or leaving a cached login.

export interface Survey {
  user: string;
  isMissing: boolean;
  /** A checksum of sudo's rules for this user. */
  rules: string;
  findings: Finding[];
  /** Why calls are denied, in sudo's words. */
  said: string;
}

const WANTS_PASSWORD = /(password|authentication) is required/i;
const WRONG = /incorrect (password|authentication)|try again|authentication failed/i;
const DENIED = /^.*(must have a tty|not allowed to run sudo|may not run sudo|not in the sudoers).*$/im;
const SECURE_PATH = "/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin";

function surroundings({ env }: Target): Script {
  return sh`export LC_ALL=C ${env.PATH === undefined ? [] : `PATH=${env.PATH}`}`;
}

const LIST = sh`listing=$(sudo -k -n -ll 2>&1 </dev/null)`;
const CHECKSUM = sh`"$(printf %s "$listing" | cksum 2>/dev/null)"`;

const FIND = sh`path_of() (
  IFS=:; folders=${SECURE_PATH}:$PATH
  for folder in $folders; do [ ! -f "$folder/$1" ] || [ ! -x "$folder/$1" ] || { printf %s "$folder/$1"; break; }; done
)`;

function pathOf(target: Target, { words: [program = ""] }: SudoCall): Script {
  if (!program.includes("/")) return sh`"$(path_of ${program})"`;
  return remotePath(/^[/~]/.test(program) ? program : posix.join(foldersOf(target).live, program));
}

/** Succeeds while sudo's rules are those of `survey.rules`. */
export function sameRulesScript(target: Target, rules: string): Script {
  return sh`(${surroundings(target)}; ${LIST}; [ ${CHECKSUM} = ${rules} ])`;
}

/** One round trip, with no password. */
export async function survey(context: Context, calls: SudoCall[]): Promise<Survey> {
  const { target } = context;
  const paths = calls.map((call) => pathOf(target, call));
  const report = sh`printf '\0%s' "$code" "$(id -un)" ${CHECKSUM} "$listing" ${paths}`;
  const { stdout } = await capture(context, lines(surroundings(target), FIND, sh`${LIST}; code=$?`, report));
  const [, code, user = "", rules = "", listing = "", ...found] = stdout.toString().split("\0");
  const said = DENIED.exec(listing)?.[0] ?? "";
  const findings = calls.map((call, index): Finding => {
    const path = found[index] || (call.words[0] ?? "");
    if (said) return { call, path, state: "denied" };
    if (code === "0") return { call, path, state: needsPassword(listing, call, path) ? "password" : "free" };
    return { call, path, state: WANTS_PASSWORD.test(listing) ? "password" : "unknown" };
  });
  return { user, isMissing: code === "127", rules, findings, said };
}

/** Tries the password once. If it is right, gives the findings that sudo refuses all the same. */
export async function tryPassword(
  context: Context,
  password: string,
  findings: Finding[],
): Promise<"wrong" | { denied: Finding[]; said: string }> {
  const asSudo = sh`rb_say "$rb_secret" | sudo -k -S -p ''`;
  // A program that is not there yet may come with the files, or from an earlier step.
  const checks = findings.map(({ call: { words, runAs }, path }, index) => {
    const isKnown = words[0] && /^\/|^[^/]+$/.test(words[0]) && [runAs, ...words].every(isLiteral);
    const list = sh`${asSudo} -l -u ${runAs} -- ${words} 2>&1`;
    return !!isKnown && sh`[ ! -x ${path} ] || said=$(${list}) || [ -n "$said" ] || echo denied ${index}`;
  });
  const script = lines(surroundings(context.target), SAY, READ_PASSWORD, sh`${asSudo} -v || exit`, ...checks);
  const { exitCode, stdout, stderr } = await capture(context, script, `${password}\n`);
  if (exitCode !== 0 && WRONG.test(stderr)) return "wrong";
  if (exitCode !== 0) return { denied: findings, said: stderr.trim().split("\n").at(-1)?.slice(0, 300) ?? "" };
  const refused = stdout.toString().split("\n");
  return { denied: findings.filter((_, index) => refused.includes(`denied ${index}`)), said: "" };
}
