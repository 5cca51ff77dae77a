import { BridgeError } from "../base/errors.ts";
import { unlessAborted, within } from "../base/waiting.ts";
import type { Channel } from "../transport/pool/connection.ts";

const MOST_OUTPUT = 32 * 2 ** 20;
/** A line that only resembles a prompt is taken for one after this much silence. */
const QUIET_MS = 700;

const PROMPT = /^([\w.@:/-]+)(?:\([^()]*\))* ?[>#] ?$/;
const QUESTION = /(?:\[confirm\]|[[(]y(?:es)?(?:[/,]| or )no?[\])].{0,12}|\]\?|password:) *$/i;
const PAGER = /-- ?\(?more.{0,8}--+ *$/i;

export interface CliReply {
  output: string;
  /** What the device shows after it. */
  ending: "prompt" | "question" | "closed";
}

function plain(raw: string): string {
  const lines = raw.split("\n").map((line) => Bun.stripANSI(line).replace(/\r+$/, "").replace(/^.*\r/, ""));
  return lines.join("\n").replace(/[\0\x07\x08]/g, "");
}

/** A device's interactive CLI, the one way in that every vendor has and that keeps a mode from line to line. */
export class CliSession {
  private received = "";
  private isClosed = false;
  private wake = Promise.withResolvers<true>();
  /** The part of the prompt that stays the same in every mode. */
  private hostname: string | undefined;

  constructor(private readonly channel: Channel) {
    const notify = (): void => this.wake.resolve(true);
    channel.stdout.setEncoding("utf8").on("data", (text: string) => {
      this.received += text;
      notify();
    });
    channel.stdout.on("end", () => {
      this.isClosed = true;
      notify();
    });
    void channel.ended.then(async () => {
      await Bun.sleep(QUIET_MS);
      this.isClosed = true;
      notify();
    });
  }

  /** Types a line, and gives what follows its echo. */
  async send(line: string, signal: AbortSignal): Promise<CliReply> {
    this.channel.stdin.write(`${line}\n`);
    const { output, ending } = await this.read(signal, true);
    return { output: output.slice(output.indexOf("\n") + 1 || output.length), ending };
  }

  /** Reads up to the next prompt. After a typed line, that cannot come before the echo has ended. */
  async read(signal: AbortSignal, isEchoed = false): Promise<CliReply> {
    for (let isQuiet = false; ; ) {
      const start = this.received.lastIndexOf("\n") + 1;
      const last = isEchoed && start === 0 ? "" : plain(this.received.slice(start).slice(-1000));
      const hostname = PROMPT.exec(last)?.[1];
      if (hostname !== undefined && (hostname === this.hostname || isQuiet)) {
        this.hostname = hostname;
        return this.take(start, "prompt");
      }
      if (this.isClosed) return this.take(this.received.length, "closed");
      if (isQuiet && QUESTION.test(last)) return this.take(this.received.length, "question");
      if (PAGER.test(last)) {
        this.received = this.received.slice(0, start);
        this.channel.stdin.write(" ");
      }
      if (this.received.length > MOST_OUTPUT) {
        throw new BridgeError("The device printed more than 32 MB.", {
          code: "too_large",
          hint: "Filter it with a pipe.",
        });
      }
      this.wake = Promise.withResolvers();
      isQuiet = !(await unlessAborted(within(QUIET_MS, this.wake.promise), signal));
    }
  }

  private take(end: number, ending: CliReply["ending"]): CliReply {
    const output = plain(this.received.slice(0, end));
    this.received = "";
    return { output, ending };
  }
}
