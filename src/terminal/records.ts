import { existsSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { writePrivate } from "../base/files.ts";
import { keyOf, sharedStatePath } from "../base/folders.ts";
import type { Snapshot } from "./protocol.ts";

const FORMAT = 1;
const ENDED_KEPT_MS = 24 * 3_600_000;

/** How calls find a terminal's host, and afterwards learn how it ended. */
export interface TerminalRecord {
  name: string;
  target: string;
  /** The target's address when the terminal was opened. */
  server: string;
  opened: string;
  socket: string;
  last?: Snapshot;
}

function folderOf(root: string): string {
  return sharedStatePath("terminals", keyOf(root));
}

function pathOf(root: string, target: string, name: string): string {
  return join(folderOf(root), `${keyOf(target, name)}.json`);
}

function load(path: string): TerminalRecord | undefined {
  try {
    const stored = JSON.parse(readFileSync(path, "utf8")) as TerminalRecord & { v: number };
    const ended = stored.last?.ended;
    if (!ended || Date.now() - Date.parse(ended.time) < ENDED_KEPT_MS) return stored.v === FORMAT ? stored : undefined;
    rmSync(path, { force: true });
  } catch {
    // A damaged record leads to no terminal, and the next `open` replaces it.
  }
  return undefined;
}

export function readRecord(root: string, target: string, name: string): TerminalRecord | undefined {
  return load(pathOf(root, target, name));
}

/** Oldest first. */
export function allRecords(root: string): TerminalRecord[] {
  const folder = folderOf(root);
  return (existsSync(folder) ? readdirSync(folder) : [])
    .flatMap((file) => (file.endsWith(".json") && load(join(folder, file))) || [])
    .sort((left, right) => left.opened.localeCompare(right.opened));
}

export function saveRecord(root: string, record: TerminalRecord): void {
  writePrivate(pathOf(root, record.target, record.name), JSON.stringify({ ...record, v: FORMAT }));
}

export function removeRecord(root: string, { target, name }: Pick<TerminalRecord, "target" | "name">): void {
  rmSync(pathOf(root, target, name), { force: true });
}
