import { dirname, join, resolve } from "node:path";
import { expandHome, homeFolder } from "../../../base/folders.ts";
import { readRuleFile } from "./rule-file.ts";

export interface GitSettings {
  ignoreCase: boolean;
  /** The user's own ignore file. It may be relative to the repository's top. */
  excludesFile: string;
}

/** git's own limit, which also ends a file that includes itself. */
const DEEPEST_INCLUDE = 10;

function unquote(written: string): string {
  const value = /^(?:"(?:\\.|[^"\\])*"|\\.|[^"#;\\])*/.exec(written)?.[0] ?? "";
  return value.trim().replace(/\\(.)|"/g, "$1");
}

/** Adds the file's `section.key` values to `values`. `[includeIf]` is not followed. */
function readConfig(path: string, values: Map<string, string>, depth = 0): void {
  let section = "";
  for (const line of readRuleFile(path)?.toString().split("\n") ?? []) {
    const [, header, key, written = "true"] = /^\s*(?:\[([^\]]*)\])?\s*(?:([\w-]+)\s*(?:=(.*))?)?/.exec(line) ?? [];
    section = header?.trim().toLowerCase() ?? section;
    const name = `${section}.${key?.toLowerCase()}`;
    if (name === "include.path" && depth < DEEPEST_INCLUDE) {
      readConfig(resolve(dirname(path), expandHome(unquote(written))), values, depth + 1);
    } else if (key && section === "core") {
      values.set(name, unquote(written));
    }
  }
}

/** From the user's config files and then the repository's. */
export function readGitSettings(gitFolder: string): GitSettings {
  const userFolder = join(process.env.XDG_CONFIG_HOME || join(homeFolder(), ".config"), "git");
  const named = process.env.GIT_CONFIG_GLOBAL;
  const userFiles = named === undefined ? [join(userFolder, "config"), join(homeFolder(), ".gitconfig")] : [named];
  const values = new Map<string, string>();
  for (const path of [...userFiles, join(gitFolder, "config")]) readConfig(path, values);
  return {
    ignoreCase: /^(true|yes|on|1)$/i.test(values.get("core.ignorecase") ?? ""),
    excludesFile: expandHome(values.get("core.excludesfile") ?? join(userFolder, "ignore")),
  };
}
