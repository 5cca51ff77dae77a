import {
  copyFileSync,
  createReadStream,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { basename, join } from "node:path";
import { $ } from "bun";
import manifest from "../package.json";
import { compile, ROOT } from "./compile.ts";
import { signatureProblem } from "./macho.ts";

/** Our name for each platform, and the npm package that holds its runtime. */
const RUNTIMES: Record<string, string> = {
  "linux-x64": "@oven/bun-linux-x64",
  "linux-arm64": "@oven/bun-linux-aarch64",
  "darwin-x64": "@oven/bun-darwin-x64",
  "darwin-arm64": "@oven/bun-darwin-aarch64",
  "windows-x64": "@oven/bun-windows-x64",
};
const OUTPUT = join(ROOT, "dist/release");

async function fetchRuntime(platform: string, suffix: string): Promise<string> {
  const folder = join(ROOT, "node_modules/.cache/runtimes", `${platform}-${Bun.version}`);
  const runtime = join(folder, `package/bin/bun${suffix}`);
  if (existsSync(runtime)) return runtime;
  mkdirSync(folder, { recursive: true });
  const archive = await $`npm pack --silent ${RUNTIMES[platform]}@${Bun.version}`.cwd(folder).text();
  await $`tar -xzf ${archive.trim()}`.cwd(folder);
  return runtime;
}

async function checksumOf(path: string): Promise<string> {
  const hash = new Bun.CryptoHasher("sha256");
  for await (const chunk of createReadStream(path)) hash.update(chunk);
  return hash.digest("hex");
}

/**
 * On Windows, npm would hand the main package's shell script to an `sh` that is not there. This package has the
 * executable in its place.
 */
async function packForWindows(executable: string, folder: string): Promise<string> {
  const { name, version, description, license } = manifest;
  const program = `${name}.exe`;
  const work = mkdtempSync(join(folder, ".pack-"));
  try {
    const own = { name, version, description, license, os: ["win32"], bin: { [name]: program } };
    writeFileSync(join(work, "package.json"), JSON.stringify(own, undefined, 2));
    copyFileSync(executable, join(work, program));
    for (const file of ["README.md", "LICENSE"]) copyFileSync(join(ROOT, file), join(work, file));
    const archive = executable.replace(/\.exe$/, ".tgz");
    renameSync(join(work, (await $`npm pack --silent`.cwd(work).text()).trim()), archive);
    return archive;
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
}

/** Builds and checks one platform's files, and gives their paths. The executable is the first. */
export async function release(platform: string, folder = OUTPUT): Promise<string[]> {
  if (!RUNTIMES[platform]) throw new Error(`Unknown platform ${platform}. Known: ${Object.keys(RUNTIMES).join(", ")}`);
  const suffix = platform.startsWith("windows") ? ".exe" : "";
  const executable = join(folder, `remote-bridge-${platform}${suffix}`);
  const target = `bun-${platform}` as Bun.Build.CompileTarget;
  await compile(executable, { target, executablePath: await fetchRuntime(platform, suffix) });
  const problem = platform.startsWith("darwin") && signatureProblem(readFileSync(executable));
  if (problem) throw new Error(`macOS would refuse ${executable}: ${problem}.`);
  return suffix ? [executable, await packForWindows(executable, folder)] : [executable];
}

if (import.meta.main) {
  const sums: string[] = [];
  for (const platform of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(RUNTIMES)) {
    for (const file of await release(platform)) {
      sums.push(`${await checksumOf(file)}  ${basename(file)}\n`);
      console.error(`Built dist/release/${basename(file)}`);
    }
  }
  writeFileSync(join(OUTPUT, "SHA256SUMS"), sums.join(""));
}
