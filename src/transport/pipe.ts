import type { Readable } from "node:stream";
import type { Sink } from "./transport.ts";

/** Passes a stream on at the sink's pace, and leaves the sink open. Gives a way to stop. */
export function pipe(source: Readable, sink: Sink): () => void {
  let isStopped = false;
  const resume = (): void => void (isStopped || source.resume());
  const pass = (chunk: Buffer): void => void (sink.write(chunk, resume) || source.pause());
  source.on("data", pass).resume();
  return () => {
    isStopped = true;
    source.off("data", pass).pause();
  };
}

/** As `pipe`, to the source's end, which also ends the sink. */
export function pipeAll(source: Readable, sink: Sink): Promise<void> {
  return new Promise((resolve) => {
    if (source.readableEnded) return sink.end(undefined, resolve);
    source.once("end", () => sink.end(undefined, resolve));
    pipe(source, sink);
  });
}

/** Writes, and gives something to wait for only if the sink asks for a pause. */
export function writeTo(sink: Sink, chunk: Uint8Array | string): Promise<void> | undefined {
  const { promise, resolve } = Promise.withResolvers<void>();
  return sink.write(chunk, resolve) ? undefined : promise;
}

/** As `pipeAll`, from a source that is no Node stream. */
export async function pipeChunks(source: AsyncIterable<Uint8Array>, sink: Sink): Promise<void> {
  for await (const chunk of source) await writeTo(sink, chunk);
  sink.end();
}
