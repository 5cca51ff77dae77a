import { existsSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { pathWithout } from "../../support/limited-path.ts";
import { unpacked } from "../../support/tools.ts";

function withLinks(folder: string, program: string, names: string[]) {
  for (const name of names) {
    rmSync(join(folder, name), { force: true });
    symlinkSync(program, join(folder, name));
  }
  return folder;
}

/** As on Ubuntu 25.10, where one Rust program is all of coreutils. */
export function rustCoreutilsPath(...missing: string[]) {
  const program = join(unpacked("rust-coreutils"), "usr/bin/coreutils");
  const [, listed] = Bun.spawnSync([program]).stdout.toString().split("functions:");
  return withLinks(pathWithout(...missing), program, listed.trim().split(/,\s*/));
}

export function kshAsShPath(...missing: string[]) {
  const program = ["bin", "usr/bin"].map((folder) => join(unpacked("ksh93u+m"), folder, "ksh93")).find(existsSync);
  return withLinks(pathWithout(...missing), program, ["sh"]);
}
