import { redactCommand } from "../../safety/redact.ts";
import { bytesOf, leavesText, shownKeys } from "../keys.ts";
import type { HistoryEntry, Input, Party, Situation } from "../protocol.ts";
import type { Screen, Spot } from "./screen.ts";

const MOST_ENTRIES = 500;
const LONGEST_ENTRY = 4096;
const ECHO_MS = 400;
/** Kills whatever is on the input line: text that was typed ahead may not have been drawn yet. */
const CLEAR_LINE = "\x15";

/** An escape sequence, or else one character. */
const KEY = /\x1b(?:\[[0-?]*[ -/]*[@-~]|O.)|[\s\S]/gu;

/**
 * Writes each party's input, and keeps track of where it went. The history takes only text that the screen has shown,
 * so whatever hides a password from the screen hides it from the history.
 */
export class Keyboard {
  readonly history: HistoryEntry[] = [];
  readonly assigned = new Set<string>();
  /** How many entries there have been, with those that were dropped. */
  entered = 0;
  epoch = 0;
  /** The prompt that the shell showed last, until a line is entered there. */
  prompt: { kind: "prompt" | "continuation"; spot: Spot } | undefined;
  startedBy: string | undefined;
  unfinished: Party | undefined;
  /** Where the output that answers the last input begins. */
  lastInput: { spot: Spot; isEchoed: boolean } | undefined;
  private promptSpot: Spot | undefined;
  /** The human has pressed Enter at the prompt, and its echo is on the way. */
  private humanEntered = false;
  private typed = "";
  private queue: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly screen: Screen,
    private readonly write: (text: string) => void,
    private readonly recorded: () => void,
  ) {}

  get isAtEmptyPrompt(): boolean {
    return this.prompt?.kind === "prompt" && this.screen.isBlankAt(this.prompt.spot);
  }

  /** Also when the shell merely draws its prompt again. */
  sawPrompt(kind: "prompt" | "continuation"): void {
    if (!this.prompt) this.epoch++;
    this.promptSpot = this.screen.spot(this.promptSpot);
    this.prompt = { kind, spot: this.promptSpot };
    this.unfinished = undefined;
    if (kind === "prompt") this.startedBy = undefined;
  }

  /** The line is read off the screen, which has it as edited, completed or recalled. */
  sawLineFeed(): void {
    if (!this.prompt || !this.humanEntered) return;
    const line = this.screen.lineFrom(this.prompt.spot)?.trim();
    this.startedBy = (this.prompt.kind === "prompt" && line) || undefined;
    if (line) this.record("human", "line", line);
    this.humanEntered = false;
    this.prompt = undefined;
  }

  /** One party's input is written whole before the next one's. */
  inTurn<T>(work: () => Promise<T>): Promise<T> {
    const done = this.queue.then(work);
    this.queue = done.catch(() => {});
    return done;
  }

  async typeAsHuman(text: string): Promise<void> {
    this.epoch++;
    let held = "";
    for (const key of text.match(KEY) ?? []) {
      if (key === "\r" || key === "\n") {
        this.write(held);
        held = "";
        await this.enterAsHuman();
      } else if (key === "\x03") this.interrupted("human");
      else {
        this.unfinished = "human";
        if (key === "\x7f" || key === "\b") this.typed = this.typed.replace(/.$/u, "");
        else if (key === CLEAR_LINE) this.typed = "";
        else if (key >= " ") this.typed = (this.typed + key).slice(-LONGEST_ENTRY);
      }
      held += key;
    }
    this.write(held);
  }

  async typeAsAgent(input: Input, { at, echo }: Situation): Promise<void> {
    this.epoch++;
    this.typed = "";
    this.humanEntered = false;
    if ("keys" in input) {
      this.markInput(false);
      for (const key of input.keys) {
        if (key === "Enter" || key === "C-c") this.unfinished = undefined;
        if (leavesText(key)) this.unfinished ??= "agent";
        if (/^(Enter|C-[cd])$/.test(key)) this.prompt = undefined;
      }
      this.write(input.keys.map((key) => bytesOf(key, this.screen.hasApplicationArrows)).join(""));
      return this.record("agent", "keys", shownKeys(input.keys, echo === "on"));
    }
    const { line, assigns } = input;
    this.markInput(true);
    if (at === "prompt") {
      this.prompt = undefined;
      this.startedBy = line;
      for (const name of assigns) this.assigned.add(name);
      this.write(`${CLEAR_LINE}${line}\r`);
      return this.record("agent", "line", line);
    }
    this.write(line);
    const isEchoed = echo === "on" || (echo === "raw" && (await this.echoes(line)));
    if (!isEchoed) this.markInput(false);
    this.write("\r");
    this.unfinished = undefined;
    this.record("agent", "line", isEchoed ? line : null);
  }

  private interrupted(by: Party): void {
    this.typed = "";
    this.unfinished = undefined;
    this.record(by, "keys", "C-c");
  }

  private async enterAsHuman(): Promise<void> {
    const { typed } = this;
    this.typed = "";
    if (this.prompt) this.humanEntered = true;
    else if (typed.trim() !== "" && !this.screen.isFullScreen) {
      const isEchoed = await this.echoes(typed);
      // The shell may have come back meanwhile, and then the line is its command.
      if (this.prompt) this.humanEntered = true;
      else this.record("human", "line", isEchoed ? typed : null);
    }
    this.unfinished = undefined;
    this.markInput(true);
  }

  /** Asked before Enter is written, after which a program could print what it has read. */
  private async echoes(text: string): Promise<boolean> {
    for (const end = Date.now() + ECHO_MS; Date.now() < end; await Bun.sleep(5)) {
      if (this.screen.beforeCursor().endsWith(text)) return true;
    }
    return false;
  }

  private markInput(isEchoed: boolean): void {
    this.lastInput = { spot: this.screen.spot(this.lastInput?.spot), isEchoed };
  }

  private record(by: Party, kind: HistoryEntry["kind"], text: string | null): void {
    const time = new Date().toISOString();
    this.history.push({ time, by, kind, text: text && redactCommand(text.slice(0, LONGEST_ENTRY)) });
    if (this.history.length > MOST_ENTRIES) this.history.shift();
    this.entered++;
    this.recorded();
  }
}
