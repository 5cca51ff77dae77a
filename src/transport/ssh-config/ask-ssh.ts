import { rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { keyOf } from "../../base/folders.ts";
import { type Destination, hasOtherHome, homeOf, sshProgram } from "../destination.ts";
import { scratchFolder } from "../runtime.ts";
import { runAttended, type Surroundings } from "./attended.ts";
import { configFiles } from "./config.ts";
import { configWord, type Directive, readLines } from "./config-file.ts";
import { allDirectives, dependsOnMore, inputsOf } from "./inputs.ts";
import { parsePrinted } from "./printed.ts";
import type { Settings } from "./settings.ts";

export type Address = Pick<Destination, "host" | "user" | "port">;
type Answer = Pick<Settings, "values" | "ranCommand">;

const MOST_KEPT = 500;
/** By all that they depend on. Undefined where `ssh` refused the files. */
const answers = new Map<string, Answer | undefined>();

/** All that names the server. The host comes after `--`, and the user as a value, so neither can be an option. */
export function addressArguments({ host, user, port }: Address): string[] {
  return [...(user === undefined ? [] : ["-l", user]), ...(port === undefined ? [] : ["-p", `${port}`]), "--", host];
}

async function ask(
  command: string[],
  settings: Settings,
  written: Directive[],
  surroundings: Surroundings,
): Promise<Answer | undefined> {
  const { env, login } = surroundings;
  const folder = scratchFolder(env);
  const [config, log] = [join(folder, "config"), join(folder, "log")];
  try {
    const includes = configFiles(env).map((file) => `Include ${configWord(file)}\n`);
    writeFileSync(config, includes.join(""), { mode: 0o600 });
    // Only the log tells whether a `Match exec` was reached. In a file, it leaves stderr to that command.
    const options = ["-G", "-T", "-v", "-E", log, ...(hasOtherHome(env) ? ["-F", config] : [])];
    const mayAsk = written.some(({ keyword, rest }) => keyword === "match" && /exec/i.test(rest));
    const { exitCode, stdout } = await runAttended(command.toSpliced(1, 0, ...options), surroundings, mayAsk);
    const logged = readLines(log);
    const values = parsePrinted(stdout, written, settings);
    if (exitCode === 0 && values.hostname && values.user && values.port) {
      return { values, ranCommand: logged.some((line) => line.includes("Executing command")) };
    }
    const why = logged.filter((line) => line && !/^(debug|OpenSSH_)/.test(line)).join("\n");
    login.emit({ type: "debug", message: `Reading ssh_config without \`ssh -G\`, which failed: ${why}` });
    return undefined;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** Fills `settings` from `ssh -G`, which is not started while its inputs stand. False where it gives no answer. */
export async function askSsh(address: Address, settings: Settings, surroundings: Surroundings): Promise<boolean> {
  const ssh = sshProgram(settings.env);
  if (!ssh) return false;
  const command = [ssh, ...addressArguments(address)];
  const written = allDirectives(settings);
  const key = keyOf(command, statSync(ssh).ctimeMs, homeOf(settings.env), inputsOf(written, settings));
  const answer = answers.has(key) ? answers.get(key) : await ask(command, settings, written, surroundings);
  if (answer) {
    Object.assign(settings.values, answer.values);
    settings.ranCommand = answer.ranCommand;
    settings.isFromSsh = true;
    settings.mayChange = answer.ranCommand || dependsOnMore(written) || settings.flag("canonicalizehostname");
  }
  if (answers.size === MOST_KEPT) answers.clear();
  // A refusal may be about a file's permissions, which are not among the inputs. It stands only for a while.
  if (!answer && !answers.has(key)) setTimeout(() => answers.delete(key), 60_000).unref();
  if (!settings.mayChange) answers.set(key, answer);
  return answer !== undefined;
}
