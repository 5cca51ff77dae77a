import { readFileSync } from "node:fs";
import { join } from "node:path";

const STYLES = ["base.css", "parts.css", "views.css"];

/** Runs while the executable is built, which then holds the result. Bun.build cannot run inside a build. */
export function bundlePage(): { script: string; style: string } {
  const page = join(import.meta.dir, "page");
  const built = Bun.spawnSync([process.execPath, "build", join(page, "main.ts"), "--minify", "--format=iife"], {
    cwd: page,
  });
  if (!built.success) throw new Error(`The page does not build:\n${built.stderr}`);
  const styles = [Bun.resolveSync("@xterm/xterm/css/xterm.css", page), ...STYLES.map((name) => join(page, name))];
  return { script: built.stdout.toString(), style: styles.map((path) => readFileSync(path, "utf8")).join("\n") };
}
