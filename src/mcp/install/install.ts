import { existsSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { messageOf, usageError } from "../../base/errors.ts";
import { keyOf, statePath } from "../../base/folders.ts";
import { didYouMean } from "../../base/nearest.ts";
import { type Client, knownClients, type Launch, type SettingsLocation } from "./clients.ts";
import { withEntry, withoutEntry } from "./entry.ts";
import { SettingsFile } from "./settings-file.ts";

export interface InstallRequest {
  direction: "install" | "uninstall";
  /** Empty for the clients that are present. */
  names: string[];
  /** Edits this project's own settings files instead of the user's. */
  projectRoot: string | undefined;
  /** Ties the server to this config file. */
  configPath: string | undefined;
  dryRun: boolean;
}

export interface ClientChange {
  client: string;
  path: string;
  action: "added" | "updated" | "removed" | "unchanged" | "failed";
  backup?: string | undefined;
  /** Why the file was left alone. */
  reason?: string;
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

function placeOf(client: Client, projectRoot: string | undefined): SettingsLocation | undefined {
  if (projectRoot === undefined) return client.user;
  return client.project && { ...client.project, path: join(projectRoot, client.project.path) };
}

function choosePlaces({ names, projectRoot, direction }: InstallRequest): [string, SettingsLocation][] {
  const clients = knownClients();
  const chosen = names.length > 0 ? [...new Set(names.map((name) => clientNamed(name, clients)))] : clients;
  const places = chosen.flatMap((client): [string, SettingsLocation][] => {
    const place = placeOf(client, projectRoot);
    if (!place && names.length > 0) throw usageError(`${client.name} has no project settings.`, "Leave out --project.");
    if (!place) return [];
    const isPresent = existsSync(place.path) || (direction === "install" && client.signs.some(existsSync));
    return isPresent || names.length > 0 ? [[client.name, place]] : [];
  });
  if (places.length > 0 || direction === "uninstall") return places;
  const possible = clients.filter((client) => placeOf(client, projectRoot)).map(({ name }) => name);
  throw usageError("Found no MCP client on this machine.", `Name one of: ${possible.join(", ")}.`);
}

function launchOf({ configPath }: InstallRequest): Launch {
  // The npm launcher names itself, since the binary that it starts moves with each version.
  const command = resolve(process.env.REMOTEBRIDGE_LAUNCHER || process.execPath);
  return { command, args: configPath === undefined ? ["mcp"] : ["mcp", "--config", configPath] };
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

function editSettings(place: SettingsLocation, request: InstallRequest): Pick<ClientChange, "action" | "backup"> {
  // A backup beside a project's file could be committed or synced, with the secrets of other servers in it.
  const backups = request.projectRoot ? statePath("client-backups", keyOf(place.path)) : dirname(place.path);
  const file = new SettingsFile(place.path, backups);
  const before = file.text ?? "";
  const launch = launchOf(request);
  const installs = request.direction === "install";
  const after = installs ? withEntry(place, before, launch) : uninstalledText(place, file, launch);
  if (after === file.text) return { action: "unchanged" };
  const action = !installs ? "removed" : withoutEntry(place, before) === before ? "added" : "updated";
  return { action, backup: request.dryRun ? undefined : file.replace(after) };
}

/** Adds the server to clients' settings, or takes it out. One file's failure does not stop the others. */
export function configureClients(request: InstallRequest): ClientChange[] {
  return choosePlaces(request).map(([client, place]) => {
    try {
      return { client, path: place.path, ...editSettings(place, request) };
    } catch (error) {
      return { client, path: place.path, action: "failed", reason: messageOf(error) };
    }
  });
}
