import { connect } from "node:net";
import { Duplex, type Readable } from "node:stream";
import type { Sink } from "./transport.ts";

export const LOOPBACK = "127.0.0.1";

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

/** Passes each socket's data and its end on to the other. */
export function splice(near: Duplex, far: Duplex): void {
  near.on("error", () => near.destroy());
  far.on("error", () => near.destroy());
  far.on("close", () => (far.readableEnded ? near.end() : near.destroy()));
  // After a clean end, what was sent last may still be on its way.
  near.on("close", () => (near.readableEnded && far.readableEnded ? far.end() : far.destroy()));
  if (near.destroyed) far.destroy();
  else near.pipe(far).pipe(near);
}

export function connectTo(host: string, port: number): Duplex {
  return connect({ host, port, allowHalfOpen: true, noDelay: true });
}
