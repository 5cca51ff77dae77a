import { Folders } from "./naming/folders.ts";
import { extensionOf, familyOf, isDocument } from "./naming/languages.ts";
import type { Edit, Part, ProjectFiles, Reading, Unplaced } from "./types.ts";
import { CodeSearch, unplacedCode, unplacedDiff } from "./unplaced.ts";
import { saysChange, saysCreate } from "./vocabulary.ts";

/** A sentence that only names a file which does not exist makes it if it says so, or if a command needs the file. */
function isAskedFor(path: string, { lead }: Part, { commands }: Reading): boolean {
  const name = path.slice(path.lastIndexOf("/") + 1);
  const said = lead.slice(0, 2).join(" ");
  const isTitle = /^(?:#|\*\*)/.test(lead.find((line) => line.includes(name)) ?? "");
  if (/^[/~]/.test(path)) return false;
  if (saysCreate(said) || (isTitle && !name.startsWith(".env"))) return true;
  const isProgram = familyOf(extensionOf(name)) !== undefined && !isDocument(name);
  return (
    isProgram &&
    !saysChange(said) &&
    commands.slice(0, 100).some(({ script }) => script.split(/[\s/"']/).includes(name))
  );
}

/** A single line, such as a path or a message, under a sentence that asks for nothing. */
function isRemark(edit: Edit, { lead: [nearest = ""] }: Part): boolean {
  const isMere = edit.kind === "whole" && edit.certainty === "mentioned";
  return isMere && edit.lines.length === 1 && !saysChange(nearest) && !saysCreate(nearest);
}

/** Gives each edit its real path, and sets aside those that have no place in the project. */
export function placeEdits(
  reading: Reading,
  project: ProjectFiles,
  lines: string[],
): { edits: Edit[]; unplaced: Unplaced[] } {
  const folders = new Folders(project, lines);
  const search = new CodeSearch(project);
  const edits: Edit[] = [];
  const unplaced: Unplaced[] = [];
  const rewritten = new Set<string | undefined>();
  const place = (edit: Edit, part: Part): string | undefined => {
    const path = edit.path && folders.pathOf(edit, part);
    // What an earlier block wrote is not on the disk to be searched.
    if (edit.kind === "patch" && edit.isHeadless && !rewritten.has(path))
      return search.fileOf(edit, path ?? "") ?? (path && project.isFile(path) ? path : undefined);
    const isMere = edit.kind === "whole" && edit.certainty === "mentioned";
    return path !== undefined && isMere && !project.isFile(path) && !isAskedFor(path, part, reading) ? undefined : path;
  };
  for (const part of reading.parts) {
    if (part.doubt) {
      for (const { line } of [...part.edits, ...part.unplaced]) reading.skipped.push({ line, reason: part.doubt });
      continue;
    }
    unplaced.push(...part.unplaced);
    for (const edit of part.edits) {
      const path = place(edit, part);
      const reason = `it is for ${edit.path}, which is not one file of the project`;
      if (edit.kind !== "patch") rewritten.add(path);
      if (path !== undefined) edits.push({ ...edit, path });
      else if (edit.kind === "patch") unplaced.push(unplacedDiff(edit));
      else if (isRemark(edit, part)) reading.skipped.push({ line: edit.line, reason });
      else unplaced.push(unplacedCode({ line: edit.line, reason }, undefined, "lines" in edit ? edit.lines : []));
    }
  }
  return { edits, unplaced };
}
