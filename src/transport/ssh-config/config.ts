import { dirname, join, resolve } from "node:path";
import { type Environment, homeOf } from "../destination.ts";
import { WINDOWS_SHELL } from "../pool/child.ts";
import { runAttended, type Surroundings } from "./attended.ts";
import { configError, type Directive, expandGlob, readDirectives } from "./config-file.ts";
import { matchesList } from "./patterns.ts";
import type { Settings } from "./settings.ts";

const DEEPEST_INCLUDE = 16;

export const SYSTEM_FOLDER: string =
  process.platform === "win32" ? join(process.env.ProgramData ?? "C:\\ProgramData", "ssh") : "/etc/ssh";

export function configFiles(env: Environment): [user: string, system: string] {
  return [join(homeOf(env), ".ssh", "config"), join(SYSTEM_FOLDER, "ssh_config")];
}

/** Runs shell text from the user's own ssh_config, in their own shell as `ssh` does. */
export function shellCommand(text: string, env: Environment): string[] {
  return process.platform === "win32"
    ? [WINDOWS_SHELL, "/d", "/s", "/c", `"${text}"`]
    : [env.SHELL || "/bin/sh", "-c", text];
}

interface Pass {
  settings: Settings;
  /** Without them nothing is run, and no `Match exec` is met. */
  surroundings: Surroundings | undefined;
  read: typeof readDirectives;
  final: boolean;
  wantsFinal: boolean;
}

async function succeeds(command: string, { settings, surroundings }: Pass): Promise<boolean> {
  if (!surroundings) return false;
  settings.ranCommand = settings.mayChange = true;
  return (await runAttended(shellCommand(settings.expand(command), settings.env), surroundings, true)).exitCode === 0;
}

async function holds(condition: string, argument: string, pass: Pass): Promise<boolean> {
  const { settings } = pass;
  const isHost = (name: string): boolean => matchesList(name.toLowerCase(), argument.toLowerCase().split(","));
  const is = (name: string): boolean => matchesList(name, argument.split(","));
  switch (condition) {
    case "all":
      return true;
    case "canonical":
    case "final":
      return pass.final;
    case "host":
      return isHost(settings.hostname);
    case "originalhost":
      return isHost(settings.alias);
    case "user":
      return is(settings.user);
    case "localuser":
      return is(settings.localUser);
    case "tagged":
      return is(settings.text("tag") ?? "");
    case "exec":
      return succeeds(argument, pass);
    default:
      settings.unknownCondition ??= condition;
      return false;
  }
}

async function matches({ args, place }: Directive, pass: Pass): Promise<boolean> {
  const words = [...args];
  pass.wantsFinal ||= words.some((word) => word.toLowerCase() === "final");
  for (let word = words.shift(); word !== undefined; word = words.shift()) {
    // Only a condition's name ends at `=`, never its argument.
    const [name = "", joined] = word.replace(/^!/, "").split(/=(.*)/s);
    const condition = name.toLowerCase();
    if (!joined && words[0] === "=") words.shift();
    const argument = ["all", "canonical", "final"].includes(condition) ? "" : joined || words.shift();
    if (argument === undefined) throw configError(place, `Match ${condition} needs an argument.`);
    if ((await holds(condition, argument, pass)) === word.startsWith("!")) return false;
  }
  return true;
}

async function apply(file: string, folder: string, pass: Pass, depth: number): Promise<void> {
  const { settings } = pass;
  let active = true;
  for (const directive of pass.read(file)) {
    const { keyword, args, place } = directive;
    if (keyword === "host") active = matchesList(pass.final ? settings.hostname : settings.alias, args);
    else if (keyword === "match") active = await matches(directive, pass);
    else if (active && keyword !== "include") settings.set(directive);
    else if (active) {
      if (depth === DEEPEST_INCLUDE) throw configError(place, "Include goes round in a circle.");
      const included = args.flatMap((pattern) => expandGlob(resolve(folder, settings.expandPath(pattern))));
      for (const path of included) await apply(path, folder, pass, depth + 1);
    }
  }
}

/** Adds what the user's and the system's ssh_config say. This is the reader for machines where `ssh -G` gives no answer. */
export async function applyConfig(
  settings: Settings,
  surroundings: Surroundings | undefined,
  read = readDirectives,
): Promise<void> {
  const pass: Pass = { settings, surroundings, read, final: false, wantsFinal: false };
  const applyAll = async (): Promise<void> => {
    for (const file of configFiles(settings.env)) await apply(file, dirname(file), pass, 0);
  };
  const hasOwnUser = "user" in settings.values;
  await applyAll();
  if (pass.wantsFinal) {
    settings.values.hostname = [settings.hostname.replaceAll("%", "%%")];
    pass.final = true;
    await applyAll();
  }
  if (!hasOwnUser && settings.values.user) settings.values.user = [settings.expandVariables(settings.user)];
}
