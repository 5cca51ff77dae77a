// The relay behind `Link`. It has a process of its own, so that a busy or blocked test cannot bend its timing.
import { connect, createServer, type Socket } from "node:net";

const { port, roundTripMs = 0, megabits = Number.POSITIVE_INFINITY } = JSON.parse(process.argv[2]);
const bytesPerMs = megabits * 125;
/** Large reads are cut up, so that they arrive bit by bit as they would on a wire. */
const SLICE = 16_384;
/** What is in flight, plus a router's buffer. A sender that is further ahead has to wait. */
const WINDOW = 786_432 + (Number.isFinite(bytesPerMs) ? (bytesPerMs * roundTripMs) / 2 : 8_000_000);

/** One direction of the link. All connections share its rate. */
const newLane = () => ({ bytes: 0, freeAt: 0, cutAt: Number.POSITIVE_INFINITY });
const lanes = { up: newLane(), down: newLane() };
const flows = new Set<Flow>();
let state: "up" | "stalled" | "down" = "up";
let connections = 0;

/** One direction of one connection. */
class Flow {
  /** An entry without data is the end of the stream. */
  private readonly queue: { due: number; data?: Buffer }[] = [];
  private queued = 0;
  private timer?: Timer;
  isForgotten = false;

  constructor(
    readonly from: Socket,
    private readonly to: Socket,
    private readonly lane: ReturnType<typeof newLane>,
    private readonly notBefore: number,
  ) {
    flows.add(this);
    from.on("data", (data: Buffer) => this.accept(data));
    from.on("end", () => this.accept(undefined));
    from.on("error", () => to.destroy());
    from.on("close", () => this.queue.length === 0 && flows.delete(this));
    to.on("drain", () => this.deliver());
  }

  private accept(data: Buffer | undefined) {
    const { lane } = this;
    const now = performance.now();
    const slice = Number.isFinite(bytesPerMs) ? SLICE : Number.MAX_SAFE_INTEGER;
    for (let start = 0; start < (data?.length ?? 1); start += slice) {
      const part = data?.subarray(start, start + slice);
      lane.freeAt = Math.max(lane.freeAt, now) + (part?.length ?? 0) / bytesPerMs;
      this.queue.push({ due: Math.max(lane.freeAt, this.notBefore) + roundTripMs / 2, data: part });
    }
    this.queued += data?.length ?? 0;
    if (this.queued > WINDOW) this.from.pause();
    if (!this.timer) this.deliver();
  }

  deliver() {
    clearTimeout(this.timer);
    this.timer = undefined;
    const { queue, lane, to } = this;
    while (state === "up" && !this.isForgotten && queue.length > 0 && !to.writableNeedDrain) {
      // Timers count whole milliseconds.
      const wait = Math.round(queue[0].due - performance.now());
      if (wait > 0) {
        this.timer = setTimeout(() => this.deliver(), wait);
        break;
      }
      const { data } = queue.shift();
      if (!data) return void to.end();
      const passing = data.subarray(0, Math.min(data.length, lane.cutAt - lane.bytes));
      this.queued -= data.length;
      lane.bytes += passing.length;
      to.write(passing);
      if (lane.bytes >= lane.cutAt) return cut();
    }
    if (this.queued <= WINDOW) this.from.resume();
  }

  close() {
    this.queue.length = 0;
    this.from.destroy();
    this.to.destroy();
    flows.delete(this);
  }
}

function cut() {
  for (const lane of Object.values(lanes)) lane.cutAt = Number.POSITIVE_INFINITY;
  for (const flow of flows) flow.close();
}

const server = createServer({ allowHalfOpen: true, noDelay: true }, (client) => {
  if (state === "down") return void client.destroy();
  connections++;
  const upstream = connect({ host: "127.0.0.1", port, allowHalfOpen: true, noDelay: true });
  // TCP's handshake: the client may send after one round trip, and the server half of one later.
  const now = performance.now();
  new Flow(client, upstream, lanes.up, now + roundTripMs);
  new Flow(upstream, client, lanes.down, now + roundTripMs * 1.5);
});

process.on(
  "message",
  (order: { state?: typeof state; cut?: true; forget?: true; cutAfter?: ["up" | "down", number] }) => {
    state = order.state ?? state;
    if (order.cut) cut();
    if (order.forget) for (const flow of flows) flow.isForgotten = true;
    if (order.cutAfter) lanes[order.cutAfter[0]].cutAt = lanes[order.cutAfter[0]].bytes + order.cutAfter[1];
    for (const flow of flows) flow.deliver();
    process.send({ up: lanes.up.bytes, down: lanes.down.bytes, connections });
  },
);
process.on("disconnect", () => process.exit(0));
server.listen(0, "127.0.0.1", () => process.send(server.address()));
