import { plural } from "../base/text.ts";

const SHORTEST_REPEAT = 4;

/** Times and process ids differ from one crash to the next. */
export function shapeOf(line: string): string {
  return line.replace(/\d+/g, "0");
}

/** A crash loop writes the same trace again and again. Keeps the last of each run of lines that comes more than once. */
export function withoutRepeats(lines: string[]): string[] {
  const shapes = lines.map(shapeOf);
  const dropped = new Set<number>();
  for (let start = 0; start < lines.length; start++) {
    for (let later = start + 1; later < lines.length; later++) {
      let length = 0;
      while (start + length < later && shapes[start + length] === shapes[later + length]) length++;
      const isLong = length >= SHORTEST_REPEAT && new Set(shapes.slice(start, start + length)).size > 1;
      const isSame =
        length > 0 &&
        later === start + length &&
        lines.slice(start, later).every((line, at) => line === lines[later + at]);
      for (let index = start; (isLong || isSame) && index < start + length; index++) dropped.add(index);
    }
  }
  const kept = lines.filter((_, index) => !dropped.has(index));
  return dropped.size === 0 ? lines : [`[${plural(dropped.size, "repeated line")} left out]`, ...kept];
}
