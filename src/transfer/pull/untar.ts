import { extract } from "tar-stream";
import { BridgeError, messageOf } from "../../base/errors.ts";
import { untrusted } from "../listing.ts";

export interface TarEntry {
  name: string;
  /** "file", or "link" for a second name of an earlier one. */
  type: string;
  mode: number;
  linkName: string;
  /** Must be read to its end before the next entry. */
  content: AsyncIterable<Buffer>;
}

/** Reads GNU, BusyBox and BSD archives, several in a row, at the reader's pace. It trusts no name in them. */
export async function* readTar(stream: AsyncIterable<Buffer>): AsyncGenerator<TarEntry> {
  const archive = extract();
  const explain = (error: unknown): Error => {
    if (error instanceof BridgeError) return error;
    return untrusted(/end of data/.test(messageOf(error)) ? "an archive that stops short" : "a damaged archive");
  };
  const feed = async (): Promise<void> => {
    for await (const chunk of stream) {
      if (!archive.write(chunk)) await new Promise((resolve) => archive.once("drain", () => resolve(undefined)));
    }
    archive.end(undefined);
  };
  async function* explained<T>(items: AsyncIterable<T>): AsyncGenerator<T> {
    try {
      yield* items;
    } catch (error) {
      throw explain(error);
    }
  }
  feed().catch((error: Error) => archive.destroy(error));
  for await (const entry of explained(archive)) {
    const { name, type, mode = 0, linkname } = entry.header;
    yield {
      name,
      type: type ?? "",
      mode,
      linkName: linkname ?? "",
      content: explained(entry as AsyncIterable<Buffer>),
    };
  }
}
