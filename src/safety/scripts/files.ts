import { GLOB, isLiteral } from "../shell/marks.ts";
import type { Reading } from "../shell/reading.ts";
import { resolvePath } from "../shell/scope.ts";
import type { Sources } from "./sources.ts";

export interface SourceFile {
  /** Resolved. */
  place: string;
  /** As a question names it. */
  name: string;
  before: string;
  after: string;
  /** The command's own text writes it, or that of an earlier block. */
  isInline: boolean;
}

/** Whether `path` ends in what is known of `place`: the part after its last unknown piece, with its wildcards. */
function couldBe(place: string, path: string): boolean {
  const tail = place.split(/[\ufdd0-\ufdd2]/).at(-1) ?? "";
  const pieces = tail.replace(/^(\/\.\.?(?=\/))+/, "").split(/\ufdd3(?:\*+|\?|\[[^\]]*\]|)/);
  if (!path.endsWith(pieces.at(-1) ?? "")) return false;
  let at = 0;
  return pieces.every((piece) => {
    const found = path.indexOf(piece, at);
    at = found + piece.length;
    return found >= 0;
  });
}

/** The files that a command could run, by their place on the server. */
export class SourceFiles {
  private readonly changed = new Map<string, SourceFile>();
  private readonly unchanged = new Map<string, SourceFile | undefined>();

  constructor(
    readonly root: string,
    private readonly sources: Sources | undefined,
    inline: Reading["files"],
  ) {
    for (const { path, before = "", after } of sources?.written ?? []) {
      const place = resolvePath(root, path);
      this.changed.set(place, { place, name: this.nameOf(place), before, after, isInline: false });
    }
    for (const [place, { text, alternatives }] of inline) {
      if (place.startsWith("/dev/")) continue;
      const earlier = this.changed.get(place);
      // The text may be added to the file, or replace it.
      const after = [earlier?.after ?? [], alternatives ?? text].flat().join("\n");
      this.changed.set(place, {
        place,
        name: this.nameOf(place),
        before: earlier?.before ?? "",
        after,
        isInline: !earlier,
      });
    }
  }

  get written(): SourceFile[] {
    return [...this.changed.values()];
  }

  private nameOf(place: string): string {
    const prefix = this.root.replace(/\/?$/, "/");
    return place.startsWith(prefix) ? place.slice(prefix.length) : place;
  }

  at(place: string): SourceFile | undefined {
    if (!this.changed.has(place) && !this.unchanged.has(place)) {
      const name = this.nameOf(place);
      const text = name === place || !isLiteral(name) ? undefined : this.sources?.read(name);
      this.unchanged.set(place, text ? { place, name, before: text, after: text, isInline: false } : undefined);
    }
    return this.changed.get(place) ?? this.unchanged.get(place);
  }

  /** The files that `place` may stand for. Where it does not spell out a name, `likely` says which kinds count. */
  find(place: string, likely = /^/): SourceFile[] {
    const exact = this.at(place);
    if (exact) return [exact];
    if (!isLiteral(place)) {
      const isNamed = isLiteral(place.slice(place.lastIndexOf("/") + 1)) || place.includes(GLOB);
      return this.written.filter((file) => couldBe(place, file.place) && (isNamed || likely.test(file.name)));
    }
    // The project has other names too: in a container, through a symlink, or with the home folder spelt out.
    return this.nameOf(place) === place ? this.written.filter(({ name }) => place.endsWith(`/${name}`)) : [];
  }
}

/** Shell text that runs as a script of its own, and the part of a file that it comes from. */
export interface ShellPiece {
  file: SourceFile;
  /** The line at which it starts. */
  line: number;
  before: string;
  after: string;
  folders: string[];
}

/** Gives the line of a position in `text`, counted from 1. */
export function lineFinder(text: string): (position: number) => number {
  const starts = [0, ...Array.from(text.matchAll(/\n/g), ({ index }) => index + 1)];
  return (position) => {
    let [low, high] = [0, starts.length];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if ((starts[middle] ?? 0) <= position) low = middle;
      else high = middle;
    }
    return low + 1;
  };
}

/** The items that `old` does not account for, one for one. */
export function newAmong<T>(items: readonly T[], old: readonly T[], keyOf: (item: T) => string): T[] {
  const spare = new Map<string, number>();
  for (const key of old.map(keyOf)) spare.set(key, (spare.get(key) ?? 0) + 1);
  return items.filter((item) => {
    const key = keyOf(item);
    const count = spare.get(key) ?? 0;
    spare.set(key, count - 1);
    return count <= 0;
  });
}
