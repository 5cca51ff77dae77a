import { existsSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { messageOf, usageError } from "../../base/errors.ts";
import { keyOf, statePath } from "../../base/folders.ts";
import { didYouMean } from "../../base/nearest.ts";
import { type Client, knownClients, type Launch, type SettingsLocation } from "./clients.ts";
import { argumentsIn, mergedArguments, namesConfig, withEntry, withoutEntry } from "./entry.ts";
import { SettingsFile } from "./settings-file.ts";

export interface InstallRequest {
  direction: "install" | "uninstall";
  /** Empty for the clients that are present. */
  names: string[];
  /** Edits this project's own settings files instead of the user's. */
  projectRoot: string | undefined;
  /** Ties the server to this config file. */
  configPath: string | undefined;
  /** For the server's `--hosts`. */
  hosts: string | undefined;
  dryRun: boolean;
}

export interface ClientChange {
  client: string;
  path: string;
  action: "added" | "updated" | "removed" | "unchanged" | "failed";
  backup?: string | undefined;
  /** Why the file was left alone. */
  reason?: string;
  /** The server may not find the project unless the entry names its config. */
  needs_config?: boolean;
}

const ALIASES: Record<string, string> = {
  claude: "claude-code",
  code: "vscode",
  "vs-code": "vscode",
  "codex-cli": "codex",
  "gemini-cli": "gemini",
  "devin-desktop": "devin",
};

function clientNamed(typed: string, clients: Client[]): Client {
  const wanted = typed.toLowerCase().replace(/[ _]/g, "-");
  const found = clients.find(({ name }) => name === wanted || name === ALIASES[wanted]);
  if (found) return found;
  const names = clients.map(({ name }) => name);
  const hint = `${didYouMean(wanted, names)}The clients are: ${names.join(", ")}.`;
  throw usageError(`Unknown client "${typed}".`, hint);
}

/** All of them where there are no names. */
export function clientsNamed(names: string[], clients: Client[]): Client[] {
  return names.length > 0 ? [...new Set(names.map((name) => clientNamed(name, clients)))] : clients;
}

function placesOf(client: Client, projectRoot: string | undefined): SettingsLocation[] {
  if (projectRoot === undefined) return client.user;
  return client.project ? [{ ...client.project, path: join(projectRoot, client.project.path) }] : [];
}

function chooseClients({ names, projectRoot, direction }: InstallRequest): Client[] {
  const clients = knownClients();
  const chosen = clientsNamed(names, clients).filter((client) => {
    const paths = placesOf(client, projectRoot).map(({ path }) => path);
    if (paths.length === 0 && names.length > 0) {
      throw usageError(`${client.name} has no project settings.`, "Leave out --project.");
    }
    const former = projectRoot === undefined && client.former ? [client.former.path] : [];
    const signs = [...paths, ...(direction === "install" ? client.signs : former)];
    return paths.length > 0 && (names.length > 0 || signs.some(existsSync));
  });
  if (chosen.length > 0 || direction === "uninstall") return chosen;
  const possible = clients.filter((client) => placesOf(client, projectRoot).length > 0).map(({ name }) => name);
  throw usageError("Found no MCP client on this machine.", `Name one of: ${possible.join(", ")}.`);
}

function launchOf({ configPath, hosts }: InstallRequest): Launch {
  // The npm launcher names itself, since the binary that it starts moves with each version.
  const command = resolve(process.env.REMOTEBRIDGE_LAUNCHER || process.execPath);
  const options = Object.entries({ "--config": configPath, "--hosts": hosts });
  return { command, args: ["mcp", ...options.flatMap(([name, value]) => (value === undefined ? [] : [name, value]))] };
}

/** The very text from before the install, if only our entry has changed since; undefined if there was no file. */
function uninstalledText(place: SettingsLocation, file: SettingsFile, launch: Launch): string | undefined {
  if (file.text === undefined) return undefined;
  const plain = withoutEntry(place, file.text);
  if (plain === file.text) return plain;
  const leadsHere = (earlier: string): boolean =>
    withoutEntry(place, earlier) === earlier && withoutEntry(place, withEntry(place, earlier, launch)) === plain;
  return file.earlierTexts().find(leadsHere) ?? (leadsHere("") && !file.isLink ? undefined : plain);
}

function fileAt({ path }: SettingsLocation, { projectRoot }: InstallRequest): SettingsFile {
  // A backup beside a project's file could be committed or synced, with the secrets of other servers in it.
  return new SettingsFile(path, projectRoot ? statePath("client-backups", keyOf(path)) : dirname(path));
}

/** No client passes REMOTEBRIDGE_CONFIG on for certain. */
function lacksProject(client: Client, place: SettingsLocation, text: string, { projectRoot }: InstallRequest): boolean {
  const isNeeded = (client.needsConfig && projectRoot === undefined) || !!process.env.REMOTEBRIDGE_CONFIG;
  return isNeeded && !namesConfig(place, text);
}

function editSettings(client: Client, place: SettingsLocation, request: InstallRequest, launch: Launch): ClientChange {
  const subject = { client: client.name, path: place.path };
  try {
    const file = fileAt(place, request);
    const before = file.text ?? "";
    const installs = request.direction === "install";
    const after = installs ? withEntry(place, before, launch) : uninstalledText(place, file, launch);
    const need = installs && lacksProject(client, place, after ?? "", request) ? { needs_config: true } : {};
    if (after === file.text) return { ...subject, action: "unchanged", ...need };
    const action = !installs ? "removed" : withoutEntry(place, before) === before ? "added" : "updated";
    return { ...subject, action, backup: request.dryRun ? undefined : file.replace(after), ...need };
  } catch (error) {
    return { ...subject, action: "failed", reason: messageOf(error) };
  }
}

function formerArguments(former: SettingsLocation | undefined, request: InstallRequest): string[] | undefined {
  try {
    return former && argumentsIn(former, fileAt(former, request).text ?? "");
  } catch {
    // Taking the entry out of that file will say what is wrong with it.
    return undefined;
  }
}

function configureClient(client: Client, request: InstallRequest): ClientChange[] {
  const former = request.projectRoot === undefined ? client.former : undefined;
  const given = launchOf(request);
  const launch = { ...given, args: mergedArguments(formerArguments(former, request), given.args) };
  const changes = placesOf(client, request.projectRoot).map((place) => editSettings(client, place, request, launch));
  if (!former || changes.some(({ action }) => action === "failed")) return changes;
  const moved = editSettings(client, former, { ...request, direction: "uninstall" }, launch);
  return moved.action === "unchanged" ? changes : [...changes, moved];
}

/** Adds the server to clients' settings, or takes it out. One file's failure does not stop the others. */
export function configureClients(request: InstallRequest): ClientChange[] {
  return chooseClients(request).flatMap((client) => configureClient(client, request));
}
