import { Duplex, type Readable } from "node:stream";
import type { Sink } from "./transport.ts";

/** Two streams as one socket, each of whose directions ends by itself. */
export function joinStreams(readable: Readable, writable: Sink, destroy: () => void): Duplex {
  const joined = new Duplex({
    read: () => void readable.resume(),
    write: (chunk, _encoding, done) => void writable.write(chunk, () => done()),
    final(done): void {
      writable.end();
      done();
    },
    destroy(error, done): void {
      destroy();
      done(error);
    },
  });
  readable.on("data", (chunk) => joined.push(chunk) || readable.pause()).on("end", () => joined.push(null));
  return joined;
}

/** For a socket whose other end has gone altogether: what it had sent can still be read. */
export function endOnceRead(socket: Duplex): void {
  if (socket.readableEnded) socket.destroy();
  else socket.once("end", () => socket.destroy());
}
