import { existsSync, lstatSync, readdirSync, rmdirSync } from "node:fs";
import { dirname, join } from "node:path";
import SKILL from "../../../skills/remote-bridge/SKILL.md" with { type: "text" };
import { messageOf, usageError } from "../../base/errors.ts";
import { keyOf, statePath } from "../../base/folders.ts";
import { knownClients, SERVER_NAME } from "./clients.ts";
import { type ClientChange, clientsNamed, type InstallRequest } from "./install.ts";
import { SettingsFile } from "./settings-file.ts";

type Edit = Omit<ClientChange, "client" | "path">;

function editSkill(path: string, { direction, dryRun }: InstallRequest): Edit {
  // A backup beside the skill would be read as a part of it.
  const file = new SettingsFile(path, statePath("client-backups", keyOf(path)));
  const wanted = direction === "install" ? SKILL.replaceAll("\r\n", "\n") : undefined;
  if (file.text === wanted) return { action: "unchanged" };
  if (file.isLink) throw new Error("it is a symlink, to a file that is not ours to change");
  const action = wanted === undefined ? "removed" : file.text === undefined ? "added" : "updated";
  if (dryRun) return { action };
  const backup = file.replace(wanted);
  if (lstatSync(dirname(path)).isDirectory() && readdirSync(dirname(path)).length === 0) rmdirSync(dirname(path));
  return { action, backup };
}

/** Puts the skill in clients' folders of skills, or takes it out. A folder that several read is changed once. */
export function configureSkills(request: InstallRequest): ClientChange[] {
  const { names, projectRoot, direction } = request;
  const all = knownClients();
  const able = all.flatMap(({ name, skills }) => (skills ? name : [])).join(", ");
  const edits = new Map<string, Edit>();
  const places = clientsNamed(names, all).flatMap(({ name, signs, skills }) => {
    if (!skills && names.length > 0) throw usageError(`${name} reads no folder of skills.`, `Name one of: ${able}.`);
    if (!skills) return [];
    const path = join(
      projectRoot === undefined ? skills.user : join(projectRoot, skills.project),
      SERVER_NAME,
      "SKILL.md",
    );
    const isPresent = direction === "install" ? signs.some(existsSync) : existsSync(path);
    return isPresent || names.length > 0 ? { client: name, path } : [];
  });
  if (places.length === 0 && direction === "install") {
    throw usageError("Found no client on this machine that has skills.", `Name one of: ${able}.`);
  }
  return places.map((place) => {
    try {
      if (!edits.has(place.path)) edits.set(place.path, editSkill(place.path, request));
    } catch (error) {
      edits.set(place.path, { action: "failed", reason: messageOf(error) });
    }
    return { ...place, ...(edits.get(place.path) as Edit) };
  });
}
