import { realpathSync } from "node:fs";
import { findConfig } from "../config/find.ts";
import type { ProjectFolder } from "../safety/project-paths.ts";

/** The project's folder, found without reading the config. Where there is no config, it is the current folder. */
export function findProjectFolder(config: string | undefined): ProjectFolder {
  const location = findConfig({ config });
  return { root: location?.root ?? realpathSync(process.cwd()), configPath: location?.path };
}
