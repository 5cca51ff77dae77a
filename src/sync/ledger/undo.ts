import { type ByPath, copyOf } from "../by-path.ts";
import type { Earlier } from "./ledger.ts";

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
