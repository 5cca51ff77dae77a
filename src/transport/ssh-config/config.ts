import { dirname, join, resolve } from "node:path";
import { type Environment, homeOf } from "../destination.ts";
import { configError, type Directive, expandGlob, readDirectives } from "./config-file.ts";
import { matchesList } from "./patterns.ts";
import type { Settings } from "./settings.ts";

const DEEPEST_INCLUDE = 16;
const MATCH_EXEC_MS = 30_000;

export const SYSTEM_FOLDER: string =
  process.platform === "win32" ? join(process.env.ProgramData ?? "C:\\ProgramData", "ssh") : "/etc/ssh";

export function configFiles(env: Environment): [user: string, system: string] {
  return [join(homeOf(env), ".ssh", "config"), join(SYSTEM_FOLDER, "ssh_config")];
}

/** Runs shell text from the user's own ssh_config. */
export function shellCommand(text: string): string[] {
  return process.platform === "win32" ? ["cmd.exe", "/d", "/s", "/c", text] : ["/bin/sh", "-c", text];
}

interface Pass {
  settings: Settings;
  cwd: string;
  final: boolean;
  wantsFinal: boolean;
}

async function succeeds(command: string, { settings, cwd }: Pass): Promise<boolean> {
  const stdio = ["ignore", "ignore", "ignore"] as ["ignore", "ignore", "ignore"];
  const options = { cwd, env: settings.env, stdio, timeout: MATCH_EXEC_MS };
  return (await Bun.spawn(shellCommand(settings.expand(command)), options).exited) === 0;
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
  const words = args.flatMap((word) => /^(!?[a-z]+)=(.+)$/is.exec(word)?.slice(1) ?? word);
  pass.wantsFinal ||= words.some((word) => word.toLowerCase() === "final");
  for (let word = words.shift(); word !== undefined; word = words.shift()) {
    const condition = word.replace(/^!/, "").toLowerCase();
    const argument = ["all", "canonical", "final"].includes(condition) ? "" : words.shift();
    if (argument === undefined) throw configError(place, `Match ${condition} needs an argument.`);
    if ((await holds(condition, argument, pass)) === word.startsWith("!")) return false;
  }
  return true;
}

async function apply(file: string, folder: string, pass: Pass, depth: number): Promise<void> {
  const { settings } = pass;
  let active = true;
  for (const directive of readDirectives(file)) {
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

/** Adds what the user's and the system's ssh_config say. It needs no `ssh` program, and starts none. */
export async function applyConfig(settings: Settings, cwd: string): Promise<void> {
  const pass: Pass = { settings, cwd, final: false, wantsFinal: false };
  const applyAll = async (): Promise<void> => {
    for (const file of configFiles(settings.env)) await apply(file, dirname(file), pass, 0);
  };
  await applyAll();
  if (!pass.wantsFinal) return;
  settings.values.hostname = [settings.hostname.replaceAll("%", "%%")];
  pass.final = true;
  await applyAll();
}
