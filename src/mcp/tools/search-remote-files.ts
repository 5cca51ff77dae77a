import { posix } from "node:path";
import { z } from "zod";
import { escapeControls, plural } from "../../base/text.ts";
import type { Found } from "../../transfer/files/search.ts";
import { clean } from "../output/clean.ts";
import { MOST_BYTES, startOf } from "../output/excerpt.ts";
import { onTarget } from "../scope.ts";
import { defineTool, READS, target } from "../tool.ts";

const LONGEST_LINE = 300;
const ROOM = { lines: 300, bytes: MOST_BYTES - 1000 };

function textOf({ files, hasMore, closed }: Found, folder: string): string {
  const all = files.flatMap(({ path, lines, hasMore: goesOn }) => {
    const name = clean(escapeControls(posix.join(folder, path)));
    const cut = (text: string): string =>
      text.length > LONGEST_LINE ? `${text.slice(0, LONGEST_LINE).toWellFormed()}…` : text;
    const rows = lines.map(({ number, text }) => `${name}:${number}:${cut(text)}`);
    return goesOn ? [...rows, `[${name} has more matches.]`] : rows;
  });
  const shown = startOf(all.join("\n"), ROOM).replace(/\n$/, "");
  const isCut = hasMore || shown.split("\n").length < all.length;
  return [
    shown || "No line matches.",
    isCut && "[More matches are left out. Narrow the pattern, path or glob.]",
    closed > 0 && `[${plural(closed, "path")} left out: unreadable, or in blocked_patterns.]`,
  ]
    .filter(Boolean)
    .join("\n");
}

export const searchRemoteFilesTool = defineTool({
  name: "search_remote_files",
  description:
    "Find lines in the server's text files, as path:line:text. It skips node_modules, .git and symlinks. A path outside remote_path needs the user's yes.",
  annotations: READS,
  input: {
    pattern: z.string().min(1).describe("Extended regex"),
    path: z.string().default(".").describe("A folder or file"),
    glob: z.string().optional().describe("File names, such as *.php"),
    ignore_case: z.boolean().default(false),
    target,
  },
  shown: ["pattern"],
  async run({ pattern, path, glob, ignore_case: ignoreCase, target }, scope) {
    const { searchRemoteFiles } = await import("../../transfer/files/search.ts");
    return onTarget(scope, target, async (context, recorder) => {
      recorder.sayRedacted(textOf(await searchRemoteFiles(context, path, { pattern, glob, ignoreCase }), path));
      return "";
    });
  },
});
