/** After so many searches, an index is cheaper than more of them. */
const SEARCHES_BEFORE_INDEX = 30;

/** What a Map and an Overlay have in common, their order included. */
export interface ByPath<T> extends Iterable<[string, T]> {
  readonly size: number;
  get(path: string): T | undefined;
  has(path: string): boolean;
  set(path: string, value: T): unknown;
  delete(path: string): unknown;
  forEach(visit: (value: T, path: string) => void): void;
  entries(): IteratorObject<[string, T], undefined>;
  keys(): IteratorObject<string, undefined>;
  values(): IteratorObject<T, undefined>;
}

export function copyOf<T>(source: ByPath<T>): ByPath<T> {
  return source instanceof Overlay ? source.copy() : new Map(source);
}

/** The same paths, where a value may be cut to its outline. That spares a pass over all of them the decoding. */
export function outlinesOf<T>(source: ByPath<T>): ByPath<T> {
  return source instanceof Overlay && source.column.outlines ? source.copy(source.column.outlines()) : source;
}

/** Finds paths in a list without an index, as long as the lookups are few or in the list's own order. */
export class Rows {
  private last = 0;
  private searches = 0;
  private index: Map<string, number> | undefined;

  constructor(readonly paths: readonly string[]) {}

  /** Negative for a path that is not there. */
  rowOf(path: string): number {
    if (this.paths[this.last] === path) return this.last;
    if (this.paths[this.last + 1] === path) return ++this.last;
    if (++this.searches > SEARCHES_BEFORE_INDEX) this.index ??= new Map(this.paths.map((each, row) => [each, row]));
    const row = this.index ? (this.index.get(path) ?? -1) : this.paths.indexOf(path);
    if (row >= 0) this.last = row;
    return row;
  }
}

/** Stored values, which are only decoded when asked for. */
export interface Column<T> {
  readonly rows: Rows;
  /** How many rows have a value. */
  readonly size: number;
  at(row: number): T | undefined;
  /** The same rows, with each value cut to what is cheap to decode: a version to its letter. */
  outlines?(): Column<T>;
}

/**
 * A Map made of a stored column and the changes to it. Filling and copying real Maps of thousands of paths would take
 * a small sync longer than its round trip.
 */
export class Overlay<T> implements ByPath<T> {
  size: number;
  /** By row. Undefined where the value is gone. */
  readonly changed = new Map<number, T | undefined>();
  /** What follows the rows. */
  readonly added = new Map<string, T>();

  constructor(readonly column: Column<T>) {
    this.size = column.size;
  }

  get(path: string): T | undefined {
    return this.added.size > 0 && this.added.has(path) ? this.added.get(path) : this.at(this.column.rows.rowOf(path));
  }

  has(path: string): boolean {
    return this.get(path) !== undefined;
  }

  set(path: string, value: T): void {
    const row = this.added.has(path) ? -1 : this.column.rows.rowOf(path);
    if (this.at(row) !== undefined) return void this.changed.set(row, value);
    if (!this.added.has(path)) this.size++;
    this.added.set(path, value);
  }

  delete(path: string): void {
    if (!this.has(path)) return;
    this.size--;
    if (!this.added.delete(path)) this.changed.set(this.column.rows.rowOf(path), undefined);
  }

  /** With `column`, the same changes over another reading of the same rows. */
  copy(column = this.column): Overlay<T> {
    const copy = new Overlay(column);
    copy.size = this.size;
    for (const [row, value] of this.changed) copy.changed.set(row, value);
    for (const [path, value] of this.added) copy.added.set(path, value);
    return copy;
  }

  forEach(visit: (value: T, path: string) => void): void {
    const { paths } = this.column.rows;
    for (let row = 0; row < paths.length; row++) {
      const value = this.at(row);
      if (value !== undefined) visit(value, paths[row] as string);
    }
    this.added.forEach(visit);
  }

  *entries(): Generator<[string, T], undefined> {
    const { paths } = this.column.rows;
    for (let row = 0; row < paths.length; row++) {
      const value = this.at(row);
      if (value !== undefined) yield [paths[row] as string, value];
    }
    yield* this.added;
  }

  keys(): IteratorObject<string, undefined> {
    return this.entries().map(([path]) => path);
  }

  values(): IteratorObject<T, undefined> {
    return this.entries().map(([, value]) => value);
  }

  [Symbol.iterator](): Iterator<[string, T]> {
    return this.entries();
  }

  private at(row: number): T | undefined {
    if (row < 0) return undefined;
    return this.changed.has(row) ? this.changed.get(row) : this.column.at(row);
  }
}
