import { BridgeError, EXIT } from "../../base/errors.ts";
import { lines, remotePath, type Script, sh } from "../../base/shell.ts";
import { liveFolder } from "../../config/folders.ts";
import { capture } from "../../transport/capture.ts";
import type { Context } from "../../transport/context.ts";
import { causeIn } from "../fetching.ts";
import { LIST, MISSING, OUTSIDE, parseListing, type RemoteEntry, SUM } from "../listing.ts";

export function inProject({ target }: Context, script: Script): Script {
  return lines(sh`export LC_ALL=C; cd ${liveFolder(target)} || exit 1`, script);
}

export function unreadable(stderr: string): BridgeError {
  return new BridgeError(`The server could not read all of it, so nothing was changed:\n${causeIn(stderr)}`, {
    code: "pull_failed",
    hint: "Check the permissions on the server, or pull narrower paths.",
  });
}

const dotted = (path: string): string => (path === "." ? path : `./${path}`);

/** All that is at or under `paths` on the server. */
export async function listRemote(context: Context, paths: string[]): Promise<RemoteEntry[]> {
  const { name, remotePath: root } = context.target;
  const script = lines(
    sh`root=$(cd ${remotePath(root)} && pwd -P)`,
    LIST,
    sh`set -- ${paths.map(dotted)}; for path; do check "$path"; done; list "$@"`,
  );
  const { stdout, stderr, exitCode } = await capture(context, inProject(context, script));
  if (exitCode === 0) return parseListing(stdout.toString(), paths);
  const path = stdout.toString().slice(2);
  if (exitCode === MISSING) {
    throw new BridgeError(`${name} has no ${path} under ${root}.`, {
      code: "not_found",
      hint: "Give a file or a folder relative to remote_path. Patterns are not expanded.",
    });
  }
  if (exitCode !== OUTSIDE) throw unreadable(stderr);
  throw new BridgeError(`${path} leads out of ${root} through a symlink on ${name}.`, {
    code: "unsafe_path",
    hint: "Only what is really under remote_path can be pulled.",
    exitCode: EXIT.usage,
  });
}

export const asArguments = (paths: string[]): string => paths.map((path) => `${dotted(path)}\0`).join("");

/** The SHA-256 of each file that the server could tell. */
export async function remoteDigests(context: Context, paths: string[]): Promise<Map<string, string>> {
  if (paths.length === 0) return new Map();
  const { stdout } = await capture(context, inProject(context, lines(SUM, sh`xargs -0 $sum`)), asArguments(paths));
  const plain = (name: string): string =>
    name.replace(/\\(.)/g, (_, letter) => ({ n: "\n", r: "\r" })[letter as "n"] ?? letter);
  // GNU escapes a name that holds a newline, and marks its row with a backslash. BusyBox prints the name as it is.
  const rows = [...stdout.toString().matchAll(/(\\?)([0-9a-f]{64}) [ *]?\.\/(.*?)\n(?=\\?[0-9a-f]{64} |$)/gs)];
  return new Map(rows.map(([, escaped, digest = "", name = ""]) => [escaped ? plain(name) : name, digest]));
}
