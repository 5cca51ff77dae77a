import { readFileSync, writeFileSync } from "node:fs";
import { formatBytes } from "../../src/base/text.ts";
import { bytesOf, MemoryGauge, median, race, timed } from "../measure.ts";
import { buildRig, type Rig, WIDE_AREA, ZERO_DELAY } from "../rig.ts";
import { figureRow, memoryRows, type Row, ratioRow } from "../table.ts";
import { writeNoise } from "../tree.ts";
import { editOneFile } from "./loop.ts";

/** Ten times the work may take ten times as long. */
function growthRow(work: string, small: number, large: number): Row {
  return figureRow(work, large / small, (times) => `${times.toFixed(1)}×`, { must: 10 });
}

/** Once each, for work that is too long to repeat. */
async function syncOnce(rig: Rig, gauge: MemoryGauge) {
  await rig.ours(["run", "true"]);
  await rig.ssh("true");
  const times = { ours: [await timed(() => gauge.ours(["sync"]))], theirs: [await timed(rig.rsync)] };
  rig.verify("ours");
  rig.verify("theirs");
  return times;
}

export async function insert(): Promise<Row[]> {
  const rig = await buildRig(WIDE_AREA, 1);
  const path = rig.project.path("large.bin");
  writeNoise(path, 50);
  await syncOnce(rig, new MemoryGauge(rig));
  const [old, at] = [readFileSync(path), 21_000_321];
  writeFileSync(
    path,
    Buffer.concat([old.subarray(0, at), crypto.getRandomValues(Buffer.alloc(1000)), old.subarray(at)]),
  );
  const times = { ours: [] as number[], theirs: [] as number[] };
  const ours = await bytesOf(rig, async () => times.ours.push(await timed(() => rig.ours(["sync"]))));
  const theirs = await bytesOf(rig, async () => times.theirs.push(await timed(rig.rsync)));
  rig.verify("ours");
  rig.verify("theirs");
  const row = figureRow("1 kB inserted into 50 MB: bytes on the link", ours, formatBytes, { must: 1e6, aim: 60e3 });
  return [{ ...row, theirs: formatBytes(theirs), ratio: ours / theirs }, ratioRow("1 kB inserted into 50 MB", times)];
}

async function treeOf(files: number, rounds: number) {
  const rig = await buildRig(WIDE_AREA, files);
  const gauge = new MemoryGauge(rig);
  const first = await syncOnce(rig, gauge);
  const sync = { ours: () => gauge.ours(["sync"]), theirs: rig.rsync };
  const unchanged = await race(rounds, sync);
  const edited = await race(rounds, { ...sync, beforeRound: () => editOneFile(rig) });
  rig.verify("ours");
  rig.verify("theirs");
  return { gauge, times: { "first sync": first, "nothing changed": unchanged, "one edit": edited } };
}

export async function manyFiles(rounds: number): Promise<Row[]> {
  const small = await treeOf(5000, rounds);
  const large = await treeOf(50_000, rounds);
  const rows = Object.entries(large.times).flatMap(([work, times]) => [
    ratioRow(`50,000 files: ${work}`, times),
    growthRow(`50,000 files: ${work}, over 5,000`, median(small.times[work].ours), median(times.ours)),
  ]);
  return [...rows, ...memoryRows("50,000 files", large.gauge)];
}

async function fileOf(megabytes: number) {
  const rig = await buildRig(ZERO_DELAY, 1);
  const gauge = new MemoryGauge(rig);
  writeNoise(rig.project.path("large.bin"), megabytes);
  return { gauge, times: await syncOnce(rig, gauge) };
}

export async function hugeFile(): Promise<Row[]> {
  const small = await fileOf(200);
  const large = await fileOf(2000);
  return [
    ratioRow("2 GB file, zero delay: first sync", large.times, { aim: 1.2 }),
    growthRow("2 GB file: first sync, over 200 MB", small.times.ours[0], large.times.ours[0]),
    ...memoryRows("2 GB file", large.gauge),
  ];
}

export async function output(): Promise<Row[]> {
  const rig = await buildRig(ZERO_DELAY, 1);
  const gauge = new MemoryGauge(rig);
  const command = "head -c 1000000000 /dev/zero";
  const counted = (program: string[]) => ["sh", "-c", 'test "$("$@" | wc -c)" -eq 1000000000', "sh", ...program];
  const times = await race(1, {
    ours: () => gauge.ours(["run", command], counted),
    theirs: () => rig.execute(counted(rig.sshCommand(command))),
  });
  return [ratioRow("1 GB of `run` output, zero delay", times, { aim: 1.2 }), ...memoryRows("1 GB of output", gauge)];
}
