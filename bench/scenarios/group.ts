import { appendFileSync } from "node:fs";
import { formatBytes } from "../../src/base/text.ts";
import { Folder } from "../../test/support/folder.ts";
import { startSshd } from "../../test/support/sshd.ts";
import { Workspace } from "../../test/support/workspace.ts";
import { timed } from "../measure.ts";
import { binariesOf, peakBytesOf } from "../rig.ts";
import { figureRow, milliseconds, type Row } from "../table.ts";
import { writeProject } from "../tree.ts";

const TARGETS = 50;
const FILES = 200;

/** Once each. Every target is an sshd on this machine, so the servers' work is in the times, and no link's delay is. */
export async function group(): Promise<Row[]> {
  const workspace = new Workspace();
  const targets: Record<string, { remote_path: string; restart_cmd: string }> = {};
  for (let number = 1; number <= TARGETS; number++) {
    targets[`web${number}`] = { ...workspace.targetOn(await startSshd()), restart_cmd: "true" };
  }
  workspace.configure(targets, { groups: { web: Object.keys(targets) } });
  writeProject(workspace.project, FILES);

  const rows: Row[] = [];
  async function measure(work: string, args: string[]): Promise<void> {
    const time = await timed(async () => {
      const { code, stderr } = await workspace.cli([...args, "-t", "web"]);
      if (code !== 0) throw new Error(`${work} exited with ${code}:\n${stderr}`);
    });
    rows.push(figureRow(`${TARGETS} targets: ${work}`, time, milliseconds));
  }
  await measure("`run true`, connecting", ["run", "true"]);
  await measure("`run true`, warm", ["run", "true"]);
  await measure(`the first sync of ${FILES} files`, ["sync"]);
  for (const batch of [1, 10]) {
    appendFileSync(workspace.project.path("edited.txt"), `${batch}\n`);
    await measure(`one edit, then \`deploy --batch ${batch}\``, ["deploy", "--batch", `${batch}`]);
  }
  for (const { remote_path } of Object.values(targets)) {
    if (new Folder(remote_path).read("edited.txt") !== "1\n10\n") throw new Error(`${remote_path} lacks the edit.`);
  }
  const kept = binariesOf(workspace.home.root).reduce((sum, pid) => sum + peakBytesOf(pid), 0);
  return [...rows, figureRow(`${TARGETS} targets: peak memory, keepers`, kept, formatBytes)];
}
