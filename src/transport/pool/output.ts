import { Readable } from "node:stream";
import { SentinelScanner } from "./sentinels.ts";

const DOUBT_MS = 500;
const KEPT_NOISE = 2000;

/** One output stream of a channel, from its "ready" sentinel on, with the sentinels taken out. */
export class Output {
  readonly stream: Readable;
  /** What came before "ready": a start-up file's chatter, or the reason why no shell started. */
  noise = "";
  /** Each gives the number in its sentinel, or undefined when the stream ended without that sentinel. */
  readonly ready: Promise<number | undefined>;
  readonly exit: Promise<number | undefined>;
  readonly ended: Promise<void>;
  private readonly scanner: SentinelScanner;
  private state: "starting" | "open" | "finished" = "starting";
  private doubt: Timer | undefined;

  constructor(
    private readonly source: Readable,
    token: string,
  ) {
    const sentinels = {
      ready: Promise.withResolvers<number | undefined>(),
      exit: Promise.withResolvers<number | undefined>(),
    };
    this.ready = sentinels.ready.promise;
    this.exit = sentinels.exit.promise;
    this.stream = new Readable({ read: () => void source.resume() });
    this.stream.on("close", () => this.finish());
    const onSentinel = (text: string): void => {
      const [name, value = "0"] = text.split(" ");
      if (name === "ready" && this.state === "starting") this.state = "open";
      if (name === "ready" || name === "exit") sentinels[name].resolve(Number(value));
    };
    this.scanner = new SentinelScanner(token, (data) => this.deliver(data), onSentinel);
    source.on("data", (chunk: Buffer) => {
      this.scanner.push(chunk);
      this.watchDoubt();
    });
    this.ended = new Promise<void>((resolve) => {
      for (const event of ["end", "close", "error"]) source.on(event, () => resolve());
    }).then(() => {
      sentinels.ready.resolve(undefined);
      sentinels.exit.resolve(undefined);
    });
  }

  /** Ends the stream. Whatever still arrives is read for its sentinels, and dropped. */
  finish(): void {
    if (this.state === "finished") return;
    clearTimeout(this.doubt);
    this.scanner.release();
    this.state = "finished";
    this.stream.push(null);
    this.source.resume();
  }

  private deliver(data: Buffer): void {
    if (this.state === "starting") this.noise = (this.noise + data.toString()).slice(-KEPT_NOISE);
    else if (this.state === "open" && !this.stream.push(data)) this.source.pause();
  }

  /** Binary output may end in a sentinel's first byte, and its reader may be waiting for that byte. */
  private watchDoubt(): void {
    clearTimeout(this.doubt);
    if (!this.scanner.inDoubt) return;
    this.doubt = setTimeout(() => (this.source.isPaused() ? this.watchDoubt() : this.scanner.release()), DOUBT_MS);
  }
}
