import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { keyOf, statePath } from "../base/folders.ts";
import type { Context } from "../transport/context.ts";

// The commands that a target's config has had on this machine, each as an empty file named for its hash. The server's
// record of a deploy proves nothing of the kind, since any command there could have written it.

function fileOf({ project, target }: Context, command: string): string {
  return statePath("steps", "v1", keyOf(project.root, target.name), Bun.SHA256.hash(command, "hex"));
}

export function wasConfigured(context: Context, command: string): boolean {
  return existsSync(fileOf(context, command));
}

export function rememberConfigured(context: Context, commands: Iterable<string>): void {
  for (const command of commands) {
    const file = fileOf(context, command);
    try {
      if (existsSync(file)) continue;
      mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
      writeFileSync(file, "");
    } catch {
      // It costs no more than a question at a later rollback.
    }
  }
}
