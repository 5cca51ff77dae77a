import type { LocalFiles } from "../../local/files.ts";
import type { Plan } from "../../model.ts";
import { readRanges } from "./chunks.ts";

/** One file of up to this size crosses a link sooner than the server starts `gzip`. */
const TINY_BYTES = 8000;
/** Smaller files are taken to shrink, since a sample would be much of them. */
const SAMPLED_BYTES = 4 * 1024 * 1024;
const SAMPLES = 16;
const SAMPLE_BYTES = 8 * 1024;
/** Where less would be saved, passing all through `gzip` costs more than it gains. */
const LEAST_SAVING = 0.05;

/** The share of a file that compression would save, from samples all over it. */
async function savingOf(path: string, size: number): Promise<number> {
  const ranges = Array.from({ length: SAMPLES }, (_, index) => ({
    offset: Math.floor(((size - SAMPLE_BYTES) * index) / (SAMPLES - 1)),
    length: SAMPLE_BYTES,
  }));
  let packed = 0;
  await readRanges(path, ranges, async (block) => {
    packed += Math.min(Bun.gzipSync(block as Buffer<ArrayBuffer>, { level: 1 }).length, block.length);
  });
  return 1 - packed / (SAMPLES * SAMPLE_BYTES);
}

/** Not for one tiny file, nor where nearly all is video, archives and the like. */
export async function isWorthCompressing(local: LocalFiles, { changes }: Plan, total: number): Promise<boolean> {
  if (total <= TINY_BYTES) return changes.length > 1;
  let saved = 0;
  for (const { desired } of changes) {
    const entry = desired?.kind === "file" ? desired.source.entry : undefined;
    if (!entry) continue;
    const isSampled = entry.size >= SAMPLED_BYTES && !desired?.source.read;
    // Sending it will say why it cannot be read.
    const saving = isSampled ? await savingOf(local.pathOf(entry), entry.size).catch(() => 1) : 1;
    saved += entry.size * saving;
    if (saved >= total * LEAST_SAVING) return true;
  }
  return false;
}
