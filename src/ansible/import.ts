import { realpathSync, statSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { type Document, parseDocument } from "yaml";
import type { Caller } from "../base/caller.ts";
import { BridgeError, usageError } from "../base/errors.ts";
import { writeAtomically } from "../base/files.ts";
import { readConfig } from "../config/file.ts";
import { CONFIG_NAME } from "../config/find.ts";
import { parseProject } from "../config/load.ts";
import type { Project } from "../config/types.ts";
import { type Inventory, readInventory } from "./inventory.ts";

export interface Imported {
  path: string;
  targets: string[];
  groups: string[];
  unresolved: string[];
}

/** A key with nothing under it yet holds null, which takes no entries. */
function put(document: Document, section: string, name: string, value: unknown, flow = false): void {
  if (!document.get(section)) document.set(section, document.createNode({}));
  document.setIn([section, name], document.createNode(value, { flow }));
}

function whyInvalid(name: string, settings: object): string | undefined {
  try {
    parseProject(JSON.stringify({ targets: { [name]: settings } }), { path: "", root: "/" });
    return undefined;
  } catch (error) {
    if (!(error instanceof BridgeError)) throw error;
    return error.message.replace(/^, line \d+: /, "");
  }
}

/** Adds what the config lacks, and changes nothing that it has. */
function merge(
  document: Document,
  project: Project | undefined,
  inventory: Inventory,
  remotePath: string,
): Omit<Imported, "path"> {
  const result: Omit<Imported, "path"> = { targets: [], groups: [], unresolved: [...inventory.unresolved] };
  const known = new Set(project?.targets.keys());
  const isTaken = (name: string): boolean => document.hasIn(["targets", name]) || document.hasIn(["groups", name]);
  for (const [name, fields] of inventory.hosts) {
    const settings = { ...fields, ...(fields.port && { port: Number(fields.port) }), remote_path: remotePath };
    const problem = isTaken(name) ? "the config has that name already." : whyInvalid(name, settings);
    if (problem) {
      result.unresolved.push(`${name} is not added: ${problem}`);
      if (project?.targets.get(name)?.host !== fields.host) known.delete(name);
      continue;
    }
    put(document, "targets", name, settings);
    known.add(name);
    result.targets.push(name);
  }
  for (const [name, all] of inventory.groups) {
    const { members = [], lacking } = Object.groupBy(all, (host) => (known.has(host) ? "members" : "lacking"));
    if (isTaken(name)) result.unresolved.push(`The group ${name} is not added: the config has that name already.`);
    else if (lacking) result.unresolved.push(`The group ${name} lacks ${lacking.join(", ")}.`);
    if (isTaken(name) || members.length === 0) continue;
    put(document, "groups", name, members, true);
    result.groups.push(name);
  }
  return result;
}

/** `import ansible`. The config keeps its comments, and its default target. */
export async function importInventory(
  source: string,
  { config, remotePath }: { config: string | undefined; remotePath: string | undefined },
  caller: Caller,
): Promise<Imported> {
  const inventory = await readInventory(resolve(source), caller);
  const file = readConfig({ config });
  const location = file?.location ?? { path: join(process.cwd(), CONFIG_NAME), root: process.cwd() };
  const project = file && parseProject(file.text, location);
  const targets = [...(project?.targets.values() ?? [])];
  const usual = targets.length === 1 ? targets[0] : project?.targets.get(project.defaultTarget ?? "staging");
  const folder = usual?.transport === "local" ? undefined : usual?.remotePath;
  // With its own schema, the library writes numbers and booleans back as they were typed.
  const document: Document = parseDocument(file?.text.replace(/\r\n?/g, "\n") ?? "targets:\n", { merge: true });
  const result = merge(
    document,
    project,
    inventory,
    remotePath ?? (folder || `~/${project?.name ?? basename(location.root)}`),
  );
  if (
    result.targets.length + result.groups.length === 0 &&
    !inventory.hosts.keys().some((name) => project?.targets.has(name))
  ) {
    const message = [`${source} has no host that can be imported.`, ...result.unresolved].join("\n");
    throw usageError(message, "Give its hosts a plain address and an ssh connection.");
  }
  if (result.targets.length + result.groups.length === 0) return { path: location.path, ...result };
  if (usual && project?.defaultTarget === undefined && usual.name !== "staging")
    document.set("default_target", usual.name);
  const text = document.toString({ lineWidth: 0, flowCollectionPadding: false });
  parseProject(text, location);
  const written = file?.text.includes("\r\n") ? text.replaceAll("\n", "\r\n") : text;
  if (file) writeAtomically(realpathSync(location.path), written, statSync(location.path).mode & 0o777);
  else writeAtomically(location.path, written);
  return { path: location.path, ...result };
}
