import { isUtf8 } from "node:buffer";
import type { BridgeEvent, OutputStream } from "../../base/caller.ts";
import { formatBytes, formatMs } from "../../base/text.ts";
import type { Charset } from "../../remote/charset.ts";
import { clean, StreamCleaner } from "./clean.ts";
import { Excerpt, fairShares, MOST_BYTES } from "./excerpt.ts";

export const DEFAULT_LINES = 100;
const LINES_OF_A_GOOD_STEP = 10;
const LONGEST_PROGRESS = 200;
const SHOWS_ONE_FILE = /^(?:cat|head|tail|sed -n '?[\d,]+p'?)(?: -\w+| \d+){0,3} ([\w./~-]+)$/;

/** A text, or the two streams of a command, which share a limit. */
interface Part {
  host: string | undefined;
  excerpts: { label: string; excerpt: Excerpt }[];
  lines: number;
}

/** Takes down what an operation says on one host. All of it is redacted on the way in. */
export class Recorder {
  /** For a command's output. */
  maxLines = DEFAULT_LINES;
  /** Finds out how to read output that is not UTF-8. */
  findCharset: (() => Promise<Charset>) | undefined;
  private charset: Charset;
  private cleaners = { stdout: new StreamCleaner(), stderr: new StreamCleaner() };
  /** Goes above the running step's output, if it has any. */
  private heading: string | undefined;
  private open: (Record<OutputStream, Excerpt> & { part: Part }) | undefined;

  constructor(
    private readonly transcript: Transcript,
    private readonly host: string | undefined,
  ) {}

  /** Where a command only shows one file, that file's kind tells secrets from code. */
  expectOutputOf(command: string): void {
    this.cleaners.stdout = new StreamCleaner(SHOWS_ONE_FILE.exec(command.trim())?.[1]);
  }

  say(text: string): void {
    this.sayRedacted(clean(text));
  }

  sayRedacted(text: string): void {
    this.endOutput();
    if (text !== "") this.addText(text);
  }

  emit(event: BridgeEvent): void {
    if (event.type === "debug") return;
    if (event.type === "progress") {
      const amount = (count: number): string => (event.unit === "bytes" ? formatBytes(count) : String(count));
      this.report(clean(`${event.label}: ${amount(event.done)} of ${amount(event.total)}`));
    } else if (event.type === "step") this.step(event);
    else if (event.type === "command") this.say(`$ ${event.command}`);
    else if (event.type === "logs") this.say(`Recent logs:\n${event.text}`);
    else this.say(event.type === "warning" ? `Warning: ${event.message}` : event.message);
  }

  async output(stream: OutputStream, chunk: Uint8Array): Promise<void> {
    if (!isUtf8(chunk)) this.charset ??= await this.findCharset?.();
    this.record(stream, this.cleaners[stream].push(chunk, this.charset));
  }

  /** Takes down a last line that has no line break, and what else the redactor held back. */
  private endOutput(linesToKeep?: number): void {
    for (const stream of ["stdout", "stderr"] as const) this.record(stream, this.cleaners[stream].end());
    this.cleaners = { stdout: new StreamCleaner(), stderr: new StreamCleaner() };
    if (this.open && linesToKeep !== undefined) this.open.part.lines = linesToKeep;
    this.open = undefined;
  }

  private addText(text: string): void {
    const excerpts = [{ label: "", excerpt: new Excerpt().push(text) }];
    this.transcript.add({ host: this.host, excerpts, lines: Number.POSITIVE_INFINITY });
  }

  private step({ name, state, ms = 0, detail }: Extract<BridgeEvent, { type: "step" }>): void {
    this.endOutput(state === "done" ? LINES_OF_A_GOOD_STEP : undefined);
    const line = `${state}: ${name}${detail ? `: ${detail}` : ""}`;
    this.report(clean(line));
    this.heading = state === "started" ? clean(`output of ${name}:`) : undefined;
    if (state !== "started") this.say(`${line} (${formatMs(ms)})`);
  }

  private record(stream: OutputStream, text: string): void {
    if (text === "") return;
    if (!this.open || this.transcript.wasShown(this.open.part)) {
      if (this.heading) this.addText(this.heading);
      const [stdout, stderr] = [new Excerpt(), new Excerpt()];
      const excerpts = [
        { label: "", excerpt: stdout },
        { label: "stderr:\n", excerpt: stderr },
      ];
      this.open = { stdout, stderr, part: { host: this.host, excerpts, lines: this.maxLines } };
      this.transcript.add(this.open.part);
    }
    this.open[stream].push(text);
    this.report(text.slice(text.trimEnd().lastIndexOf("\n") + 1));
  }

  private report(text: string): void {
    const line = text.slice(0, LONGEST_PROGRESS).trim().toWellFormed();
    if (line) this.transcript.activity = this.host === undefined ? line : `[${this.host}] ${line}`;
  }
}

/** All that one call has to say, kept in bounded memory and rendered within one limit. */
export class Transcript {
  /** The latest sign of life, for progress. */
  activity: string | undefined;
  private readonly parts: Part[] = [];
  private shown = 0;

  recorder(host?: string): Recorder {
    return new Recorder(this, host);
  }

  add(part: Part): void {
    this.parts.push(part);
  }

  wasShown(part: Part): boolean {
    return this.parts.lastIndexOf(part) < this.shown;
  }

  /** What was said from `cursor` on, host by host, and the cursor for what comes after it. */
  render(cursor = 0): { text: string; cursor: number } {
    this.shown = this.parts.length;
    const byHost = Map.groupBy(this.parts.slice(cursor), ({ host }) => host);
    const hosts = [...byHost.keys()].sort();
    const pieces = hosts.flatMap((host) =>
      (byHost.get(host) ?? []).flatMap(({ excerpts, lines }) => {
        const said = excerpts.filter(({ excerpt }) => excerpt.size.bytes > 0);
        const shares = fairShares(
          lines,
          said.map(({ excerpt }) => excerpt.size.lines),
        );
        return said.map((each, index) => ({ ...each, host, lines: Math.max(shares[index] ?? 0, 1) }));
      }),
    );
    const wishes = pieces.map(({ excerpt, lines }) => excerpt.bytesWithin(lines));
    const bytes = fairShares(MOST_BYTES, wishes);
    const texts = pieces.map(({ host, label, excerpt, lines }, index) => {
      const heading = host === pieces[index - 1]?.host ? "" : host === undefined ? "\n" : `== ${host} ==\n`;
      const share = bytes[index] ?? 0;
      return heading + label + excerpt.render({ lines, bytes: share < (wishes[index] ?? 0) ? share : MOST_BYTES });
    });
    return { text: texts.join("\n"), cursor: this.shown };
  }
}
