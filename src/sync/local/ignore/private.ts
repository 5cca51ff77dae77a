import { basename, dirname, join, relative, sep } from "node:path";
import { TEMPORARY_PREFIX } from "../../../base/files.ts";
import { isInside, literalPattern, realPath, statePath } from "../../../base/folders.ts";
import { CONFIG_NAME } from "../../../config/find.ts";
import type { Project } from "../../../config/types.ts";

const PRIVATE_NAMES = [".git", ".remote_bridge", CONFIG_NAME, `.${CONFIG_NAME}`, `${TEMPORARY_PREFIX}*`];

/** Patterns for what is never sent. The folder of a local target is among them, or it would be sent into itself. */
export function privatePatterns({ root, configPath, targets }: Project): string[] {
  const paths = new Set([configPath, statePath()]);
  for (const { auditLog, transport, remotePath } of targets.values()) {
    paths.add(auditLog).add(`${auditLog}.jsonl`);
    if (transport === "local") paths.add(remotePath);
  }
  const inside = [...paths]
    .flatMap((path) => [join(realPath(dirname(path)), basename(path)), realPath(path)])
    .filter((path) => isInside(root, path))
    .map((path) => relative(root, path).replaceAll(sep, "/"));
  return [...PRIVATE_NAMES, ...inside.map(literalPattern)];
}
