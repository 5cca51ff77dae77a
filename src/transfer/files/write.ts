import { existsSync, realpathSync } from "node:fs";
import { basename, dirname, join, posix } from "node:path";
import { BridgeError, EXIT } from "../../base/errors.ts";
import { isInside, statePath } from "../../base/folders.ts";
import { lines, sh } from "../../base/shell.ts";
import { CONFIG_NAME } from "../../config/find.ts";
import { inPlaceAt } from "../../config/folders.ts";
import { rememberWrite } from "../../safety/agent-files.ts";
import { authorizeChange, refuseIfReadonly } from "../../safety/permits.ts";
import { MAX_FILE_LENGTH } from "../../safety/scripts/sources.ts";
import { type WriteResult, writeRemoteFile } from "../../sync/write-file.ts";
import type { Context } from "../../transport/context.ts";
import { checkPath, EXIT_OUTSIDE, locateScript, runLocated } from "./locate.ts";
import { outsideReason } from "./look.ts";

function realOf(path: string): string {
  return existsSync(path) ? realpathSync(path) : join(realOf(dirname(path)), basename(path));
}

/** With `transport: local`, the server is this machine, where these files decide what a model may do. */
function refuseOwnFiles({ project, target }: Context, real: string): void {
  if (target.transport !== "local") return;
  const logs = [...project.targets.values()].flatMap(({ auditLog }) => [auditLog, `${auditLog}.jsonl`]);
  const isOwn = [project.configPath, statePath(), ...logs].some((place) => isInside(realOf(place), real));
  if (!isOwn && !basename(real).toLowerCase().endsWith(CONFIG_NAME)) return;
  throw new BridgeError(`${real} is protected: it belongs to remote-bridge.`, {
    code: "unsafe_path",
    hint: "Only the user may change it.",
    exitCode: EXIT.refused,
  });
}

/** Writes text to where `path` really leads. Outside `remote_path`, the human is asked first. */
export async function writeTextFile(context: Context, path: string, content: string): Promise<WriteResult> {
  const { target } = context;
  refuseIfReadonly(context, "write");
  checkPath(target, path);
  const script = lines(
    locateScript(target, path),
    sh`[ "$inside" ] || exit ${EXIT_OUTSIDE}`,
    sh`[ ! -d "$path" ] && [ "$path" != "$root" ] || { echo 'it is a folder' >&2; exit 1; }`,
    sh`[ ! -f "$path" ] || head -c ${MAX_FILE_LENGTH} "$path" 2>/dev/null || :`,
  );
  const { real, root, isOutside, body } = await runLocated(context, "write", path, script);
  checkPath(target, real);
  refuseOwnFiles(context, real);
  const subject = [
    real,
    ...content
      .replace(/\n$/, "")
      .split("\n")
      .map((line) => `| ${line}`),
  ];
  const bytes = Buffer.from(content);
  // With releases, the write goes to where the path leads, and not to where a sync would put it.
  const under = (folder: string): Context => ({ ...context, target: inPlaceAt(target, folder) });
  const remembered = (result: WriteResult): WriteResult => {
    rememberWrite(context, path, body, bytes);
    return result;
  };
  if (!isOutside) {
    return remembered(await writeRemoteFile(under(target.remotePath), posix.relative(root, real), bytes, { subject }));
  }

  const danger = outsideReason(path, real);
  await authorizeChange(context, { operation: "write", title: "Write this file?", subject, danger });
  return remembered(await writeRemoteFile(under(posix.dirname(real)), posix.basename(real), bytes, { approved: true }));
}
