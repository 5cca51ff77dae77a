import { expect, test } from "bun:test";
import { copyOf, Overlay, Rows } from "../../src/sync/store/by-path.ts";
import { seeded } from "../support/random.ts";

test.each([10, 500])("an overlay is a Map, order and all, over %d steps, and leaves its copies alone", (steps) => {
  const random = seeded(steps);
  const paths = Array.from({ length: 40 }, (_, index) => `file-${index}`);
  const at = (row: number) => (row % 7 === 3 ? undefined : row);
  const first = paths.slice(0, 30).flatMap((path, row) => (at(row) === undefined ? [] : [[path, row] as const]));
  const overlay = new Overlay({ rows: new Rows(paths.slice(0, 30)), size: first.length, at });
  const copy = copyOf(overlay);
  const map = new Map(first);
  for (let step = 1; step <= steps; step++) {
    const path = random.chance(0.5) ? paths[step % paths.length] : random.pick(paths);
    if (random.chance(0.3)) for (const each of [overlay, map]) each.set(path, step);
    else if (random.chance(0.2)) for (const each of [overlay, map]) each.delete(path);
    expect([overlay.get(path), overlay.has(path), overlay.size]).toEqual([map.get(path), map.has(path), map.size]);
  }
  const visited = [];
  copyOf(overlay).forEach((value, path) => void visited.push([path, value]));
  expect([[...overlay], visited]).toEqual([[...map], [...map]]);
  expect([...copy]).toEqual(first);
});
