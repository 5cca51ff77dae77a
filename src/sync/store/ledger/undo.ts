import type { Version } from "../../version.ts";
import { type ByPath, copyOf } from "../by-path.ts";

/** What a path held before it was first changed. */
export interface Earlier {
  version: Version;
  /** The folder under `kept/` that has it. */
  kept: string;
  /** False for what was on the server without our having sent it. */
  ours: boolean;
  /** Someone had changed our file on the server, so this is not the version that was deployed. */
  edited?: true;
  /** A folder's permissions. A kept file has its own. */
  mode?: number;
}

/** How to take changes back, by path. Null is a path that did not exist. Those are kept apart: they can be the whole tree. */
export class Undo {
  constructor(
    readonly added: ByPath<true> = new Map(),
    readonly replaced: Map<string, Earlier> = new Map(),
  ) {}

  get size(): number {
    return this.added.size + this.replaced.size;
  }

  get(path: string): Earlier | null | undefined {
    return this.added.has(path) ? null : this.replaced.get(path);
  }

  has(path: string): boolean {
    return this.get(path) !== undefined;
  }

  set(path: string, earlier: Earlier | null): void {
    this.delete(path);
    if (earlier) this.replaced.set(path, earlier);
    else this.added.set(path, true);
  }

  delete(path: string): void {
    this.added.delete(path);
    this.replaced.delete(path);
  }

  paths(): string[] {
    return [...this.replaced.keys(), ...this.added.keys()];
  }

  copy(): Undo {
    return new Undo(copyOf(this.added), new Map(this.replaced));
  }
}
