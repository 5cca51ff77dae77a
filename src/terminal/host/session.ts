import { BridgeError, EXIT, messageOf } from "../../base/errors.ts";
import { within } from "../../base/waiting.ts";
import { learnEnvSecrets } from "../../safety/env-secrets.ts";
import { capture } from "../../transport/capture.ts";
import type { Context } from "../../transport/context.ts";
import { lastWords } from "../../transport/errors.ts";
import type { RemoteProcess, TerminalSize } from "../../transport/transport.ts";
import {
  type CallerLink,
  type Ending,
  endedError,
  type Input,
  type Situation,
  type Snapshot,
  type Summary,
  type ViewerRequest,
} from "../protocol.ts";
import { Keyboard } from "./keyboard.ts";
import { Screen } from "./screen.ts";
import { parseMark, parseProbe, probeScript, shellScript } from "./shell.ts";
import { keysIn, Viewers } from "./viewers.ts";

const FIRST_SIZE: TerminalSize = { columns: 100, rows: 30 };
const FIRST_PROMPT_MS = 120_000;
/** A situation older than this, as after a question, is looked at again before anything is written. */
const FRESH_MS = 500;

function clamp(value: number, least: number): number {
  return Math.min(Math.max(Math.trunc(value) || least, least), 500);
}

/** One shell on a pseudo-terminal. It keeps the turns, and judges nothing: the gate runs in the calling process. */
export class Session {
  readonly opened = new Date().toISOString();
  readonly screen: Screen;
  readonly keyboard: Keyboard;
  readonly viewers = new Viewers(() => ({ type: "screen", text: this.screen.serialize() }));
  readonly finished = Promise.withResolvers<Ending>();
  ended: Ending | undefined;
  lastOutput = Date.now();
  lastUsed = Date.now();
  private readonly nonce = crypto.randomUUID().slice(0, 8);
  private readonly hangUp = new AbortController();
  private readonly ready = Promise.withResolvers<true>();
  private remote: RemoteProcess | undefined;
  private shell = { pid: "", tty: "", cwd: "", exitCode: 0 };
  private probedAt = 0;
  /** The count of history entries when the human took over, until the agent has been told. */
  private takenAt: number | undefined;

  constructor(
    private readonly context: Context,
    readonly name: string,
  ) {
    const write = (text: string): void => void (text && this.remote?.stdin.write(text));
    this.screen = new Screen(FIRST_SIZE, {
      mark: (text) => this.sawMark(text),
      lineFeed: () => this.keyboard.sawLineFeed(),
      reply: write,
    });
    this.keyboard = new Keyboard(this.screen, write, () => this.tellHistory(this.viewers.all));
  }

  /** Resolves at the first prompt. */
  async start(): Promise<void> {
    const { transport, target } = this.context;
    const pty = { ...FIRST_SIZE, term: "xterm-256color" };
    this.remote = await transport.exec(shellScript(target, this.nonce), { signal: this.hangUp.signal, pty });
    void this.attend(this.remote);
    const secrets = learnEnvSecrets(this.context);
    const outcome = await within(FIRST_PROMPT_MS, Promise.race([this.ready.promise, this.finished.promise]));
    await secrets;
    if (outcome === true) return;
    if (outcome?.reason === "connection_lost") throw endedError(this.name, outcome);
    throw new BridgeError(`The shell on ${target.name} did not reach its prompt.${lastWords(this.screen.text())}`, {
      code: "no_terminal",
      hint: "Check the target's remote_path and setup, as with `remote-bridge preflight`.",
    });
  }

  end(reason: Ending["reason"], message: string): void {
    if (this.ended) return;
    this.ended = { reason, message, time: new Date().toISOString() };
    this.hangUp.abort();
    this.finished.resolve(this.ended);
  }

  summary(): Summary {
    const { name, opened, ended = null, viewers } = this;
    const state = ended ? "ended" : this.keyboard.prompt?.kind === "prompt" ? "prompt" : "running";
    const control = viewers.typist && !ended ? "human" : "agent";
    return { name, target: this.context.target.name, opened, state, control, viewers: viewers.all.length, ended };
  }

  /** Counts as telling the agent of a takeover. */
  snapshot(lines: number | undefined, waited: Snapshot["waited"]): Snapshot {
    const { history, entered } = this.keyboard;
    const since =
      this.takenAt === undefined ? undefined : history.slice(Math.max(history.length - entered + this.takenAt, 0));
    this.takenAt = this.viewers.typist ? entered : undefined;
    const summary = this.summary();
    return {
      ...summary,
      screen: this.screen.text(lines),
      last_exit_code: summary.state === "prompt" ? this.shell.exitCode : null,
      waited,
      human_typed: since?.filter(({ by }) => by === "human") ?? null,
      history,
    };
  }

  refuseIfTaken(): void {
    if (this.ended) throw endedError(this.name, this.ended);
    if (!this.viewers.typist) return;
    throw new BridgeError(`The user has taken over terminal ${this.name}, so nothing was done.`, {
      code: "terminal_taken",
      hint: "Leave it to them. Its screen can still be read, and says when they have handed it back.",
      exitCode: EXIT.refused,
    });
  }

  async situation(): Promise<Situation> {
    this.refuseIfTaken();
    const { keyboard, screen, context } = this;
    const before = keyboard.epoch;
    const probed = await capture(context, probeScript(context.target, this.shell));
    this.refuseIfTaken();
    // A prompt that came meanwhile makes the answer stale.
    if (keyboard.epoch !== before) return this.situation();
    this.probedAt = Date.now();
    const { programs, ...probe } = parseProbe(probed.stdout.toString(), this.shell.cwd);
    const at = (!programs?.length && keyboard.prompt?.kind) || "program";
    const atPrompt = keyboard.isAtEmptyPrompt ? undefined : (keyboard.unfinished ?? "agent");
    return {
      at,
      unfinished: at === "program" ? keyboard.unfinished : atPrompt,
      programs,
      startedBy: keyboard.startedBy,
      ...probe,
      fullScreen: screen.isFullScreen,
      asksForSecret: /pass(word|phrase|code)|secret|token|\b(pin|key)\b/i.test(screen.beforeCursor()),
      assigned: [...keyboard.assigned],
      epoch: keyboard.epoch,
    };
  }

  /** Writes the input only into the very situation that it was judged for. */
  type(input: Input, judged: Situation): Promise<void> {
    return this.keyboard.inTurn(async () => {
      // An interrupt means the same wherever it arrives.
      const isInterrupt = "keys" in input && input.keys.join() === "C-c";
      const isOld = !isInterrupt && Date.now() - this.probedAt > FRESH_MS;
      const now = isOld ? await this.situation() : { ...judged, epoch: this.keyboard.epoch };
      this.refuseIfTaken();
      const isFilled = judged.at === "prompt" && !judged.unfinished && !this.keyboard.isAtEmptyPrompt;
      if (!isInterrupt && (isFilled || !Bun.deepEquals(now, judged))) {
        throw new BridgeError(`Terminal ${this.name} moved on while the input was judged, so nothing was sent.`, {
          code: "terminal_changed",
          hint: "Look at the screen, and send it again if it still fits.",
        });
      }
      await this.keyboard.typeAsAgent(input, judged);
      this.lastOutput = Date.now();
      this.tellState();
    });
  }

  join(link: CallerLink): void {
    // The size goes first, since the screen is drawn for it.
    link.send({ type: "state", summary: this.summary(), size: this.screen.size, isYours: false });
    this.viewers.add(link);
    this.tellState();
    this.tellHistory([link]);
    void link.closed.then(() => {
      this.viewers.remove(link);
      this.lastUsed = Date.now();
      this.tellState();
    });
  }

  fromViewer(link: CallerLink, request: ViewerRequest): void {
    if (request.type === "resize") {
      const size = { columns: clamp(request.size.columns, 20), rows: clamp(request.size.rows, 5) };
      this.screen.resize(size);
      this.remote?.resize(size);
      this.tellState();
    } else if (request.type === "control") this.setControl(link, request.take);
    else {
      const keys = keysIn(request.text, this.viewers.typist === link);
      if (keys === "") return;
      this.setControl(link, true);
      void this.keyboard.inTurn(() => this.keyboard.typeAsHuman(keys));
    }
  }

  tellState(): void {
    const [summary, { size }] = [this.summary(), this.screen];
    for (const link of this.viewers.all)
      link.send({ type: "state", summary, size, isYours: link === this.viewers.typist });
  }

  private setControl(link: CallerLink, take: boolean): void {
    if (take === (this.viewers.typist === link)) return;
    this.viewers.typist = take ? link : undefined;
    if (take) this.takenAt ??= this.keyboard.entered;
    this.tellState();
  }

  private tellHistory(links: CallerLink[]): void {
    for (const link of links) link.send({ type: "history", entries: this.keyboard.history.slice(-50) });
  }

  private sawMark(text: string): void {
    const mark = parseMark(text, this.nonce);
    if (!mark) return;
    if (mark.kind === "hello") {
      if (this.shell.pid === "") Object.assign(this.shell, { pid: mark.pid, tty: mark.tty });
      return;
    }
    if (mark.kind === "prompt") Object.assign(this.shell, { cwd: mark.cwd, exitCode: mark.exitCode });
    this.keyboard.sawPrompt(mark.kind);
    this.lastUsed = Date.now();
    this.ready.resolve(true);
  }

  private async attend(remote: RemoteProcess): Promise<void> {
    const pump = async (stream: AsyncIterable<Buffer>): Promise<void> => {
      for await (const chunk of stream) {
        await this.screen.write(chunk, () => this.viewers.show(chunk));
        this.lastOutput = Date.now();
      }
    };
    try {
      const [exitCode] = await Promise.all([remote.exited, pump(remote.stdout), pump(remote.stderr)]);
      this.end("exited", `has ended: its shell exited with code ${exitCode}.`);
    } catch (error) {
      const cause = error instanceof BridgeError && error.code === "connection_lost" ? "" : ` ${messageOf(error)}`;
      this.end("connection_lost", `has ended: the connection to ${this.context.target.name} was lost.${cause}`);
    }
  }
}
