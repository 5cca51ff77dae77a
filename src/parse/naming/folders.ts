import { posix } from "node:path";
import { canCreate } from "../edit/content.ts";
import { textsOf } from "../lines.ts";
import { Refusal } from "../refusal.ts";
import type { Edit, Part, ProjectFiles } from "../types.ts";
import { saysCreate, saysFolder, saysRoot } from "../vocabulary.ts";
import { drawnPaths } from "./tree.ts";

/** These belong at the top of a project, whatever folders have one of their own. */
const ROOT_FILE =
  /^(?:\..+|README.*|LICEN[CS]E.*|CHANGELOG.*|Dockerfile.*|Makefile|Procfile|(?:docker-)?compose\..+|(?:package|tsconfig|composer)\.json|requirements\.txt|__init__\.py)$/;
/** These belong to the server's own programs, outside any project. */
const SYSTEM_FILE =
  /^(?:(?:nginx|httpd|apache2|postgresql|pg_hba|redis|mongod|sysctl|limits|resolv|supervisord|www|default|000-default)\.conf|php\.ini|(?:my|mysqld)\.cnf|jail\.local|daemon\.json|\.(?:bashrc|zshrc|profile|bash_profile)|.+\.(?:service|timer|socket))$/;

/** Works out which file an edit means when it gives no folder, or not all of it. */
export class Folders {
  private drawn: string[] | undefined;
  private spelt: Set<string> | undefined;
  private byName: Map<string, string[]> | undefined;
  /** The files that the answer has placed so far, by the name that it gave them. */
  private readonly placed = new Map<string, string>();

  constructor(
    private readonly project: ProjectFiles,
    private readonly lines: string[],
  ) {}

  /** Undefined for a file of the server's system, which has no place in the project. */
  pathOf(edit: Edit, part: Part): string | undefined {
    const isText = edit.kind === "whole" || edit.kind === "replace" || edit.kind === "patch";
    if (isText && /^\/(?!(?:etc|usr|var|opt|srv|home|root|tmp)\/)/.test(edit.path)) {
      // Prose writes a route's file as `/api/users/route.ts`.
      const [only, rival] = this.project.list().filter((path) => `/${path}`.endsWith(edit.path));
      if (only !== undefined && rival === undefined && "certainty" in edit && edit.certainty !== "fenced") return only;
    }
    if (!isText || /^[/~]|^\.\./.test(edit.path)) return edit.path;
    const folder = edit.path.includes("/") ? undefined : this.folderIn(part.lead, edit.path);
    const known = folder === undefined ? this.placed.get(edit.path) : posix.join(folder, edit.path);
    const path = known ?? this.find(edit, part, canCreate(edit));
    if (path !== undefined) this.placed.set(edit.path, path);
    return path;
  }

  /** As in "Create `slug.js` in the `src/lib` directory". */
  private folderIn(lead: string[], name: string): string | undefined {
    const sentence = lead.slice(0, 2).find((line) => line.includes(name)) ?? "";
    const words = [
      ...sentence.matchAll(
        /`([\w./@()[\]-]+)`|\*\*([\w./-]+)\*\*|(?<=^|[\s(])([\w.-]*\/[\w./-]*)|(?<=\bthe )([\w-]+)(?= (?:folder|directory))/g,
      ),
    ];
    const folders = words.flatMap(([, ...forms]) => {
      const word = (forms.find(Boolean) ?? "").replace(/\.$/, "");
      const folder = word.replace(/^\.?\/|\/$/g, "");
      if (!folder || /\.\w+$/.test(folder.slice(1)) || /^(?:root|project|same|current|main)$/.test(folder)) return [];
      const isCalledFolder = word.endsWith("/") || (saysFolder(sentence) && !word.startsWith("/"));
      const isPlaced = /\b(?:in|inside|under|into|en|em|dans|в)(?: the| your)? \W{0,2}$/.test(
        sentence.slice(0, sentence.lastIndexOf(word)),
      );
      return isCalledFolder || (this.project.isFolder(folder) && isPlaced) ? [this.realFolder(folder)] : [];
    });
    const existing = folders.filter((folder) => this.project.isFolder(folder));
    const [only, rival] = new Set(existing.length > 0 ? existing : saysRoot(sentence) ? [] : folders);
    return rival === undefined ? only : undefined;
  }

  /** "The components folder" may lie deeper than the top. */
  private realFolder(folder: string): string {
    if (this.project.isFolder(folder)) return folder;
    const all = this.project.list().map((path) => posix.dirname(path));
    const [only, rival] = new Set(all.filter((each) => each.endsWith(`/${folder}`)));
    return only !== undefined && rival === undefined ? only : folder;
  }

  private find({ path, line, ...edit }: Edit, part: Part, mayBeNew: boolean): string | undefined {
    const [top = ""] = path.split("/");
    if (this.project.isFile(path) || (top !== path && this.project.isFolder(top))) return path;
    const [nearest = ""] = part.lead;
    if (part.lead.slice(0, 2).some((each) => (each.includes(path) && saysRoot(each)) || each.includes(`./${path}`)))
      return path;
    const endsSo = (each: string): boolean => each.endsWith(`/${path}`);
    this.drawn ??= drawnPaths(this.lines, this.project);
    if (this.drawn.includes(path)) return path;
    const drawn = this.drawn.filter(endsSo);
    this.byName ??= Map.groupBy(this.project.list(), (each) => posix.basename(each));
    const isNew = mayBeNew && (edit.kind !== "whole" || (saysCreate(nearest) && !/updat|replac/i.test(nearest)));
    const owned = isNew ? [] : (this.byName.get(posix.basename(path)) ?? []).filter(endsSo);
    const spelt = [...this.pathsInAnswer()].filter(endsSo);
    const inside = spelt.filter(
      (each) =>
        /^[\w@]/.test(each) &&
        (owned.includes(each) || (owned.length === 0 && this.project.isFolder(posix.dirname(each)))),
    );
    const [only, ...rivals] = [drawn, inside, owned].find(({ length }) => length > 0) ?? [];
    if (only === undefined) return this.isSystemFile(path, edit, spelt) ? undefined : path;
    if (drawn.length === 0 && edit.kind === "whole" && ROOT_FILE.test(path) && !this.sharesLines(only, edit.lines)) {
      if (edit.certainty !== "mentioned") return path;
    }
    const all = [only, ...rivals];
    const given = textsOf(edit);
    const [likely, other] = rivals.length === 0 ? all : all.filter((each) => this.sharesLines(each, given));
    if (likely !== undefined && other === undefined) return likely;
    if (edit.kind === "whole" && edit.certainty === "mentioned") return undefined;
    if (edit.kind === "patch" && edit.isHeadless) return undefined;
    const reason = `several files have this name: ${all.slice(0, 5).join(", ")}.`;
    throw new Refusal([{ line, path, reason, repair: "Give the path from the project's root." }]);
  }

  private pathsInAnswer(): Set<string> {
    const words = (line: string): string[] =>
      line.includes("/") && !/^\s*(?:import|from|export)\b|require\(/.test(line)
        ? line.slice(0, 2000).split(/[^\w@~./-]+/)
        : [];
    this.spelt ??= new Set(
      this.lines
        .flatMap(words)
        .filter((word) => word.includes("/"))
        .map((word) => word.replace(/\.$/, "")),
    );
    return this.spelt;
  }

  /** Unless the answer goes on to copy or mount it from the project. */
  private isSystemFile(name: string, edit: { kind: string; certainty?: string }, spelt: string[]): boolean {
    const isElsewhere = spelt.some((each) => /^(?:\/etc|\/usr|~)\//.test(each));
    if (edit.kind !== "whole" || edit.certainty === "fenced" || !(isElsewhere || SYSTEM_FILE.test(name))) return false;
    const isTaken = (line: string): boolean =>
      /\b(?:cp|mv|ln|install|COPY|ADD|-c)\b/.test(line) && line.includes(` ${name} `);
    return !spelt.includes(`./${name}`) && !this.lines.some(isTaken);
  }

  /** Whether most of the shorter of the two is in the other. */
  private sharesLines(path: string, lines: string[]): boolean {
    const setOf = (all: string[]): Set<string> =>
      new Set(all.map((line) => line.trim()).filter((line) => line.length > 3));
    const [had, has] = [setOf(this.project.read(path)?.split("\n") ?? []), setOf(lines)];
    return had.intersection(has).size * 3 > Math.min(had.size, has.size);
  }
}
