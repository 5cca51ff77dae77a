import { readFileSync } from "node:fs";
import { join } from "node:path";
import { BridgeError, usageError } from "../base/errors.ts";
import { sh } from "../base/shell.ts";
import { asRehearsal, type Rehearsal, rehearse } from "../rehearse/rehearse.ts";
import { enterProject } from "../remote/command-script.ts";
import { runPermitted } from "../run/run.ts";
import { Sequence } from "../run/sequence.ts";
import { stopOnFailure } from "../safety/shell/stop-on-failure.ts";
import { scanProject } from "../sync/local/scan.ts";
import { END_OF_ARCHIVE, header, type Member, padding } from "../sync/remote/upload/tar.ts";
import { sharedMatcher } from "../sync/shared/match.ts";
import { sync } from "../sync/sync.ts";
import { capture } from "../transport/capture.ts";
import type { Context } from "../transport/context.ts";
import { type Destination, permitCommands, startFolder } from "./deliver.ts";
import type { Plan } from "./prepare.ts";

const MOST_BYTES = 100_000_000;

/** What the apply's sync would send and remove: the project's unsynced changes, and the answer's on top. */
async function pendingChanges(context: Context, { files }: Plan): Promise<{ archive: Buffer; removed: string[] }> {
  const { project, target } = context;
  const tree = scanProject(project, target);
  const { sent, removed } = await sync(context, { remove: "uploaded", dryRun: true, tree });
  const isShared = sharedMatcher(target);
  const edited = files.filter(({ path }) => !tree.isIgnored(path, false) && !isShared(path, false));
  const wanted = new Set(sent.map((path) => path.replace(/\/$/, ""))).difference(
    new Set(edited.map(({ path }) => path)),
  );
  const entries = tree.entries.filter(({ path }) => wanted.has(path));
  if (entries.reduce((sum, { size }) => sum + size, 0) > MOST_BYTES) {
    throw usageError("Over 100 MB of the project is not on the server yet, too much to rehearse.", "Sync it first.");
  }
  const member = (about: Member, content: Buffer = Buffer.alloc(0)): Buffer[] => [
    ...header({ ...about, size: content.length }),
    content,
    padding(content.length),
  ];
  const modeOf = (path: string): number | undefined => tree.entries.find((entry) => entry.path === path)?.mode;
  const members = [
    ...entries.flatMap(({ path: name, kind, mode, linkTarget }) =>
      member(
        { name, kind, mode: mode & 0o777, ...(linkTarget && { target: linkTarget }) },
        kind === "file" ? readFileSync(join(project.root, name)) : undefined,
      ),
    ),
    ...edited.flatMap(({ path, after, mode }) =>
      after ? member({ name: path, kind: "file", mode: (mode ?? modeOf(path) ?? 0o644) & 0o777 }, after) : [],
    ),
  ];
  const deleted = edited.filter(({ after }) => !after).map(({ path }) => path);
  return {
    archive: Buffer.from(Bun.gzipSync(Buffer.concat([...members, END_OF_ARCHIVE]))),
    removed: [...removed, ...deleted],
  };
}

async function place(inside: Context, { archive, removed }: Awaited<ReturnType<typeof pendingChanges>>): Promise<void> {
  const enter = enterProject(inside.target);
  const results = [
    await capture(inside, sh`${enter}; xargs -0r rm -f --`, removed.join("\0")),
    await capture(inside, sh`${enter}; tar -xzmf - --no-same-owner`, archive),
  ];
  const failed = results.find(({ exitCode }) => exitCode !== 0);
  if (!failed) return;
  const message = `The files could not be put into the sandbox: ${failed.stderr.trim().slice(0, 500)}`;
  throw new BridgeError(message, { code: "sync_failed", hint: "Check that the user may write there." });
}

/** `apply --rehearse`: the answer's files and commands in a sandbox. The project here stays as it is. */
export async function rehearseAnswer(destination: Destination, plan: Plan, network: boolean): Promise<Rehearsal> {
  const { context } = destination;
  const permits = await permitCommands(destination, plan);
  const changes = await pendingChanges(context, plan);
  return rehearse(context, network, async (inside) => {
    await place(inside, changes);
    const sequence = new Sequence(
      inside,
      [...permits.keys()].map(({ command }) => command),
    );
    for (const [entry, permit] of permits) {
      const { cwd, memory } = await sequence.next();
      context.caller.emit({ type: "command", command: entry.command });
      const placement = { adapt: stopOnFailure, memory, cwd: startFolder(context, entry.command, cwd) };
      entry.exit_code = await runPermitted(inside, asRehearsal(permit), placement);
      if (entry.exit_code !== 0) return entry.exit_code;
    }
    return 0;
  });
}
