/** The page takes its types from the operations. Those use Bun's additions to streams, which the browser's types hide. */
interface ReadableStream {
  text(): Promise<string>;
  bytes(): Promise<Uint8Array<ArrayBuffer>>;
  json(): Promise<unknown>;
}
