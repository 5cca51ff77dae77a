import { existsSync, readdirSync } from "node:fs";
import { isAbsolute, join, resolve } from "node:path";
import { expandHome, homeFolder } from "../../base/folders.ts";

/** The path in one of a client's own variables. */
export function pathIn(variable: string): string | undefined {
  const value = process.env[variable]?.trim();
  return value ? resolve(expandHome(value)) : undefined;
}

/** The system's own variables count only if they are absolute. */
function systemFolder(variable: string, ...underHome: string[]): string {
  const value = process.env[variable];
  return value && isAbsolute(value) ? value : join(homeFolder(), ...underHome);
}

/** Where programs keep their settings: `xdg` on every system, `settings` as Windows has it, `apps` as macOS does too. */
export function settingsFolders(platform: string): Record<"xdg" | "settings" | "apps", string> {
  const xdg = systemFolder("XDG_CONFIG_HOME", ".config");
  const settings = platform === "win32" ? systemFolder("APPDATA", "AppData", "Roaming") : xdg;
  return {
    xdg,
    settings,
    apps: platform === "darwin" ? join(homeFolder(), "Library", "Application Support") : settings,
  };
}

/**
 * Windows gives Claude Desktop's MSIX build a private `%APPDATA%`. A file there hides the usual one, which the app reads
 * only while it has none of its own, so one is never created in front of it.
 */
export function claudeDesktopFiles(platform: string): string[] {
  const name = join("Claude", "claude_desktop_config.json");
  const usual = join(settingsFolders(platform).apps, name);
  const packages = join(systemFolder("LOCALAPPDATA", "AppData", "Local"), "Packages");
  const builds = platform === "win32" && existsSync(packages) ? readdirSync(packages) : [];
  const own = builds
    .filter((build) => /^(\w+\.)?Claude_\w+$/.test(build))
    .map((build) => join(packages, build, "LocalCache", "Roaming", name));
  if (existsSync(usual)) return [...own.filter((file) => existsSync(file)), usual];
  return own.length > 0 ? own : [usual];
}
