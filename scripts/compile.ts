import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { BUNDLE_PLUGINS } from "./bundle-plugins.ts";
import { signatureProblem, signed } from "./macho.ts";

export const ROOT = dirname(import.meta.dir);
export const BINARY = join(ROOT, "dist", process.platform === "win32" ? "remote-bridge.exe" : "remote-bridge");

/** Most calls end before compiled code would pay off, so the JIT waits this many times longer than usual. */
const JIT_PATIENCE = 8;

/** Changes whenever the source or the build does, so that a new binary never talks to an old one's background process. */
export function sourceDigest(root = ROOT): string {
  const hash = new Bun.CryptoHasher("sha256").update(readFileSync(join(root, "package.json")));
  const files = ["src", "scripts", "skills"]
    .flatMap((folder) => readdirSync(join(root, folder), { recursive: true, withFileTypes: true }))
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name));
  for (const file of files.sort()) hash.update(readFileSync(file));
  return hash.digest("hex").slice(0, 12);
}

export async function compile(outfile: string, platform: Bun.CompileBuildOptions = {}): Promise<void> {
  mkdirSync(dirname(outfile), { recursive: true });
  // Built beside its place and renamed, so that nobody ever starts half a binary.
  const staged = join(dirname(outfile), `.${process.pid}-${basename(outfile)}`);
  await Bun.build({
    entrypoints: [join(ROOT, "src/main.ts")],
    // An AI's answer can write bunfig.toml and .env into the folder that the binary is started in.
    compile: {
      ...platform,
      outfile: staged,
      autoloadBunfig: false,
      autoloadDotenv: false,
      jitPolicy: JIT_PATIENCE,
    },
    bytecode: true,
    format: "esm",
    minify: true,
    splitting: true,
    plugins: BUNDLE_PLUGINS,
    define: { "process.env.NODE_ENV": '"production"', SOURCE_DIGEST: JSON.stringify(sourceDigest()) },
  });
  if (platform.target?.includes("darwin") ?? process.platform === "darwin") {
    // For x64, Bun leaves the signature of its own runtime, which no longer fits.
    const built = readFileSync(staged);
    if (signatureProblem(built)) writeFileSync(staged, signed(built));
  }
  renameSync(staged, outfile);
}

export async function compileIfStale(): Promise<void> {
  const stamp = `${BINARY}.digest`;
  const digestOfBuild = (): string => `${sourceDigest()} ${existsSync(BINARY) && Bun.file(BINARY).lastModified}`;
  if (existsSync(stamp) && readFileSync(stamp, "utf8") === digestOfBuild()) return;
  await compile(BINARY);
  writeFileSync(stamp, digestOfBuild());
}

if (import.meta.main) {
  const outfile = resolve(process.argv[2] ?? BINARY);
  await compile(outfile);
  console.error(`Compiled ${outfile}`);
}
