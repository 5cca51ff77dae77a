import { UNKNOWN } from "./marks.ts";
import type { Reader, Scope, Stream, Write } from "./reading.ts";
import { placesOf } from "./scope.ts";
import { joined } from "./streams.ts";

const NO_FILE = /^\/dev\/(null|zero|stdout|stderr|tty|fd\/([12]|\d{3,}))$/;

export function recordWrite(reader: Reader, path: string, scope: Scope, details: Partial<Write> = {}): void {
  const places = placesOf(path, scope).filter((place) => !NO_FILE.test(place));
  if (places.length === 0) return;
  reader.reading.writes.push({
    path,
    places,
    isRedirect: false,
    replaces: false,
    empties: false,
    origin: scope.origin,
    ...details,
  });
}

/** Remembers what a file holds, in case the script goes on to run it. */
export function recordContent({ files }: Reader, path: string, content: Stream, scope: Scope): void {
  for (const place of placesOf(path, scope)) {
    const before = files.get(place);
    if (!NO_FILE.test(place)) files.set(place, before ? joined([before, content]) : content);
  }
}

/** What a program gets from a file. */
export function inputFrom(reader: Reader, path: string, scope: Scope): Stream {
  return contentOf(reader, path, scope) ?? { text: UNKNOWN, places: placesOf(path, scope) };
}

export function recordRead({ reading }: Reader, path: string, scope: Scope): void {
  reading.reads.push({ places: placesOf(path, scope), origin: scope.origin });
}

/** What the script put in a file, or undefined for one that was there before. */
export function contentOf({ files }: Reader, path: string, scope: Scope): Stream | undefined {
  const places = placesOf(path, scope);
  if (path === "-" || places.some((place) => /^\/(dev\/stdin|(dev|proc\/[^/]+)\/fd\/0)$/.test(place))) {
    return scope.input ?? { text: "" };
  }
  const known = places.map((place) => files.get(place)).find(Boolean);
  if (known) return known;
  if (places.some((place) => /^\/dev\/(tcp|udp)\//.test(place))) return { text: UNKNOWN, downloaded: true };
  if (path === "/dev/null") return { text: "" };
  return places.some((place) => /^\/(dev|proc\/[^/]+)\/fd\//.test(place)) ? { text: UNKNOWN } : undefined;
}
