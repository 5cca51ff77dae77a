import { UNKNOWN } from "./marks.ts";
import type { Stream } from "./reading.ts";

function sourcesOf(streams: Stream[]): Pick<Stream, "downloaded" | "places"> {
  return {
    downloaded: streams.some(({ downloaded }) => downloaded),
    places: [...new Set(streams.flatMap(({ places }) => places ?? []))].slice(0, 100),
  };
}

/** One stream for several that may each be the real one. */
export function eitherOf(streams: Stream[]): Stream {
  if (streams.length === 1 && streams[0]) return streams[0];
  const alternatives = [...new Set(streams.flatMap((stream) => stream.alternatives ?? stream.text))];
  return { text: UNKNOWN, alternatives, ...sourcesOf(streams) };
}

/** One stream after another. */
export function joined(streams: Stream[]): Stream {
  if (streams.length === 1 && streams[0]) return { ...streams[0] };
  return { text: streams.map(({ text }) => text).join(""), ...sourcesOf(streams) };
}

/** As from `true` or `echo ""`. */
export function isBlank({ text }: Stream): boolean {
  return text.trim() === "";
}
