import { lines, type Script, sh } from "../../../base/shell.ts";

/** Far below any system's limit on a command's arguments, even at three bytes a character. */
const BATCH_CHARACTERS = 30_000;

/** Without the options that the server's own variable would add. */
export const GZIP: Script = sh`GZIP= gzip`;

/** A path under the current folder, which no program can take for an option. */
export function here(path: string): string {
  return `./${path}`;
}

/** As few commands as will hold all of the words. */
export function inBatches(words: readonly string[], command: (batch: string[]) => Script): Script {
  const batches: string[][] = [];
  let room = 0;
  for (const word of words) {
    if (room < word.length) {
      batches.push([]);
      room = BATCH_CHARACTERS;
    }
    batches.at(-1)?.push(word);
    room -= word.length + 8;
  }
  return lines(...batches.map(command));
}

/** Runs `program` on the paths, with no process for each. */
export function onPaths(program: Script, paths: readonly string[]): Script {
  return inBatches(paths.map(here), (batch) => sh`${program} ${batch}`);
}
