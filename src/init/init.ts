import { copyFileSync, existsSync, mkdirSync } from "node:fs";
import { basename, dirname, join, relative, resolve } from "node:path";
import type { Caller } from "../base/caller.ts";
import { BridgeError, messageOf, usageError } from "../base/errors.ts";
import { writeAtomically } from "../base/files.ts";
import { homeFolder, isInside } from "../base/folders.ts";
import { CONFIG_NAME } from "../config/find.ts";
import { jsonSchemaText, SCHEMA_NAME } from "../config/json-schema.ts";
import { parseProject } from "../config/load.ts";
import { selectTarget } from "../config/select.ts";
import type { Project, Target } from "../config/types.ts";
import { likelySharedPaths } from "../sync/shared/likely.ts";
import { sharedMatcher } from "../sync/shared/match.ts";
import { type Suggestions, suggestionsFor } from "./project-kinds.ts";
import { secretsToBeSent } from "./secret-files.ts";
import { lookAtServer, type Server } from "./server.ts";
import { type Basics, configText } from "./template.ts";

export interface InitOptions extends Partial<Basics> {
  config: string | undefined;
  force: boolean;
  /** Takes the defaults instead of asking. */
  unattended: boolean;
  /** Does not connect to the server. */
  offline: boolean;
}

export interface InitResult {
  path: string;
  kinds: string[];
  secrets: string[];
  /** Where the replaced config went. */
  backup: string | undefined;
}

/** Beside the config, and never synced. */
const OWN_FOLDER = ".remote_bridge";

async function gatherBasics({ human }: Caller, options: InitOptions, root: string): Promise<Basics> {
  const ask = async (label: string, fallback?: string): Promise<string | undefined> => {
    const prompt = fallback ? `${label} [${fallback}]: ` : `${label}: `;
    const typed = options.unattended ? undefined : await human.input(prompt, { secret: false });
    return typed === undefined ? undefined : typed.trim() || fallback;
  };
  const missing = (flag: string): BridgeError =>
    usageError(`init needs ${flag}.`, "For example: remote-bridge init -H app.example.com -u deploy -p /srv/shop");
  const name = options.name ?? (await ask("Project name", basename(root))) ?? basename(root);
  const host = options.host ?? (await ask("Server (name, address or ssh_config alias)"));
  if (!host) throw missing("--host");
  const user = options.user ?? (host.includes("@") ? undefined : await ask("User (empty for the one ssh would use)"));
  const remotePath = options.remotePath ?? (await ask("Folder on the server", `~/${name}`));
  if (!remotePath) throw missing("--path");
  return { name, host, user, remotePath, target: options.target ?? "staging" };
}

/** A mistake is in the flags, so the line of a file that was never written would not help. */
function validate(text: string, path: string, root: string): Project {
  try {
    return parseProject(text, { path, root });
  } catch (error) {
    if (!(error instanceof BridgeError)) throw error;
    throw usageError(
      `Nothing was written: ${error.message.slice(path.length).replace(/^, line \d+: /, "")}`,
      error.hint,
    );
  }
}

async function warnOfSecrets(caller: Caller, project: Project): Promise<string[]> {
  const warn = (message: string): void => caller.emit({ type: "warning", message });
  if (isInside(project.root, homeFolder())) {
    warn(`${project.root} is not a project's folder, and is never synced.`);
    return [];
  }
  try {
    const secrets = await secretsToBeSent(project, selectTarget(project, undefined));
    const names = secrets.map((path) => `\n  ${path}`).join("");
    if (names)
      warn(`these look secret, and a sync would upload them:${names}\nTo keep them here, add them to exclude.`);
    return secrets;
  } catch (error) {
    warn(`could not look for secrets that a sync would upload: ${messageOf(error)}`);
    return [];
  }
}

/** A project that cannot be scanned is named by the warning about secrets. */
function withLikelyShared(suggested: Suggestions, project: Project, target: Target): Suggestions {
  const own = suggested.shared ?? [];
  try {
    const likely = isInside(project.root, homeFolder()) ? [] : likelySharedPaths(project, target);
    const isCovered = sharedMatcher({ shared: own });
    const more = likely.filter((pattern) => !isCovered(pattern.replace(/^\/|\/$/g, ""), pattern.endsWith("/")));
    return { ...suggested, shared: [...own, ...more] };
  } catch {
    return suggested;
  }
}

function notesOn({ keys, notes = [] }: Suggestions, server: Server | undefined, { remotePath }: Target): string[] {
  const { service, layout } = server ?? {};
  return [
    service && `The server runs it as ${service.name} (${service.manager}).`,
    layout === "in place" &&
      `The server uses ${remotePath} itself, so it is deployed in place. For deploys with no gap, add \`releases: 5\`.`,
    keys.releases !== undefined &&
      !layout &&
      `It will be served from ${remotePath}/current: point the web server there.`,
    ...notes,
  ].filter((note) => typeof note === "string");
}

export async function init(caller: Caller, options: InitOptions): Promise<InitResult> {
  const path = resolve(options.config ?? CONFIG_NAME);
  const root = basename(path) === CONFIG_NAME ? dirname(path) : process.cwd();
  const replaces = existsSync(path);
  if (replaces && !options.force) {
    throw usageError(`${relative(".", path)} exists already.`, "Edit it, or pass --force to replace it.");
  }
  const basics = await gatherBasics(caller, options, root);
  const textFor = (suggested: Suggestions): string => configText(basics, suggested, `./${OWN_FOLDER}/${SCHEMA_NAME}`);
  const draft = validate(textFor(suggestionsFor(root, basics.name, undefined)), path, root);
  const target = selectTarget(draft, undefined);
  const server = options.offline ? undefined : await lookAtServer({ project: draft, target, caller });
  const suggested = withLikelyShared(suggestionsFor(root, basics.name, server), draft, target);
  const text = textFor(suggested);
  const project = validate(text, path, root);

  const ownFolder = join(dirname(path), OWN_FOLDER);
  const backup = replaces ? join(ownFolder, `${basename(path)}.${Date.now()}.bak`) : undefined;
  mkdirSync(ownFolder, { recursive: true });
  if (backup) copyFileSync(path, backup);
  writeAtomically(join(ownFolder, SCHEMA_NAME), jsonSchemaText());
  writeAtomically(path, text);
  if (basics.remotePath.startsWith(`${homeFolder()}/`)) {
    const message = `remote_path is under this machine's home folder. For the server's, quote it: -p '~/${basics.name}'`;
    caller.emit({ type: "warning", message });
  }
  for (const message of notesOn(suggested, server, target)) caller.emit({ type: "note", message });
  return { path, kinds: suggested.kinds, secrets: await warnOfSecrets(caller, project), backup };
}
