import { join } from "node:path";
import { usageError } from "../base/errors.ts";
import { writePrivate } from "../base/files.ts";
import { historyFolder, readVersioned } from "../history/store.ts";

const VERSION = 1;

function pathOf(root: string): string {
  return join(historyFolder(root), "last-answer.json");
}

export function saveAnswer(root: string, answer: Buffer): void {
  // Throws for a newer version's file, which must not be overwritten.
  readVersioned(pathOf(root), VERSION, { isDisposable: true });
  writePrivate(pathOf(root), JSON.stringify({ version: VERSION, base64: answer.toString("base64") }));
}

export function loadAnswer(root: string): Buffer {
  const saved = readVersioned<{ base64: string }>(pathOf(root), VERSION);
  if (saved) return Buffer.from(saved.base64, "base64");
  throw usageError(`No answer has been saved for ${root}.`, "Pipe one into `remote-bridge apply` first.");
}
