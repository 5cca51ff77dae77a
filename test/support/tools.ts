import { chmodSync, existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../../scripts/compile.ts";

const CACHE = join(ROOT, "node_modules/.cache/test-tools");
const SYSTEM_PATH = `${process.env.PATH}:/usr/sbin:/sbin`;

const PACKAGES: Record<string, string> = {
  sshd: "openssh-server",
  ip: "iproute2",
  unshare: "util-linux",
  ssh: "openssh-client",
  "ssh-add": "openssh-client",
  "ssh-agent": "openssh-client",
  "ssh-keygen": "openssh-client",
  "dbus-send": "dbus-bin",
  "gnome-keyring-daemon": "gnome-keyring",
  dropbear: "dropbear-bin",
  dropbearkey: "dropbear-bin",
};

function mustRun(command: string[], packageName: string) {
  const result = Bun.which(command[0]) ? Bun.spawnSync(command) : undefined;
  if (result?.success) return;
  const cause = result?.stderr.toString() ?? `${command[0]} is not installed.`;
  throw new Error(`The tests need "${packageName}" and could not fetch it. Install that package.\n${cause}`);
}

/** Unpacks a Debian package, and those of its dependencies that are missing, into the cache. This needs no root. */
export function unpacked(packageName: string) {
  const folder = join(CACHE, packageName);
  if (existsSync(folder)) return folder;
  mkdirSync(join(CACHE, "lists/partial"), { recursive: true });
  const work = mkdtempSync(join(CACHE, "fetch-"));
  try {
    mkdirSync(join(work, "archives/partial"), { recursive: true });
    const settings = [`Dir::State::Lists=${CACHE}/lists`, `Dir::Cache=${work}`, "Debug::NoLocking=1"];
    // Tests run side by side, and share the package lists.
    const apt = ["flock", join(CACHE, "lock"), "apt-get", "-qq", ...settings.flatMap((setting) => ["-o", setting])];
    mustRun([...apt, "update"], packageName);
    mustRun(
      [...apt, "install", "-y", "--download-only", "--reinstall", "--no-install-recommends", packageName],
      packageName,
    );
    for (const archive of readdirSync(join(work, "archives")).filter((name) => name.endsWith(".deb"))) {
      mustRun(["dpkg-deb", "-x", join(work, "archives", archive), join(work, "root")], packageName);
    }
    renameSync(join(work, "root"), folder);
  } catch (error) {
    // Another test may have fetched it meanwhile.
    if (!existsSync(folder)) throw error;
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
  return folder;
}

function libraryFolders(root: string) {
  return ["usr/lib", "lib"]
    .map((name) => join(root, name))
    .filter(existsSync)
    .flatMap((folder) => [
      folder,
      ...readdirSync(folder)
        .filter((name) => name.includes("-linux-"))
        .map((name) => join(folder, name)),
    ]);
}

/** The path of a program, fetched if it is not installed. A test that needs one fails, rather than skips, without it. */
export function tool(name: string) {
  const installed = Bun.which(name, { PATH: SYSTEM_PATH });
  if (installed) return installed;
  const root = unpacked(PACKAGES[name] ?? name);
  const program = ["usr/bin", "usr/sbin", "bin", "sbin"].map((folder) => join(root, folder, name)).find(existsSync);
  if (!program) throw new Error(`${root} holds no ${name}. Install it, or remove that folder to fetch it again.`);
  const wrapper = join(CACHE, "bin", name);
  const staged = `${wrapper}.${process.pid}`;
  mkdirSync(join(CACHE, "bin"), { recursive: true });
  writeFileSync(staged, `#!/bin/sh\nLD_LIBRARY_PATH='${libraryFolders(root).join(":")}' exec '${program}' "$@"\n`);
  chmodSync(staged, 0o755);
  renameSync(staged, wrapper);
  return wrapper;
}

export function library(fileName: string, packageName: string) {
  const find = (root: string) =>
    libraryFolders(root)
      .map((folder) => join(folder, fileName))
      .find(existsSync);
  return find("/") ?? (find(unpacked(packageName)) as string);
}

/** A helper program that came with a fetched package; undefined when the package is installed, or has none. */
export function fetchedFile(packageName: string, path: string) {
  const file = join(CACHE, packageName, path);
  return existsSync(file) ? file : undefined;
}
