import { ignore } from "../../base/waiting.ts";
import type { Login } from "../login.ts";
import type { Child } from "../pool/child.ts";

/** A program that has printed something and is quiet for this long is waiting. One that fails ends sooner. */
const QUIET_MS = 300;
const MOST_UNSHOWN = 8000;
const END_OF_INPUT = "\x04";

/**
 * Shows the user what a program says during a login, and gives it what they type. The program may be the keeper's
 * child, so its terminal is a pseudo-terminal of ours.
 */
export class Conversation {
  private unshown = "";
  private echo = "";
  private isOver = false;
  private quiet: Timer | undefined;
  private question: AbortController | undefined;

  constructor(
    private readonly login: Login,
    private readonly terminal: Child["terminal"],
    private readonly onWaiting: () => void = ignore,
  ) {
    terminal?.output.on("data", (chunk) => {
      const text = String(chunk);
      this.hear(text.startsWith(this.echo) ? text.slice(this.echo.length) : text);
      this.echo = "";
    });
  }

  hear(text: string): void {
    if (this.isOver || text === "") return;
    this.unshown = (this.unshown + text).slice(-MOST_UNSHOWN);
    this.question?.abort();
    // Not put off by more output: a spinner is never quiet.
    this.quiet ??= setTimeout(() => this.attend(), QUIET_MS);
  }

  /** After a failure, the error has the program's last words. */
  end(outcome: "succeeded" | "failed"): void {
    if (outcome === "failed") this.unshown = "";
    this.flush();
    this.isOver = true;
  }

  /** Shows all that was said, and withdraws the question. */
  flush(): void {
    clearTimeout(this.quiet);
    this.quiet = undefined;
    this.question?.abort();
    const message = Bun.stripANSI(this.unshown)
      .replace(/\r+\n?/g, "\n")
      .trim();
    this.unshown = "";
    if (message) this.login.emit({ type: "note", message });
  }

  /** Whether the program reads its terminal cannot be seen, so a line is taken for as long as it waits. */
  private attend(): void {
    const { terminal, unshown } = this;
    const prompt = Bun.stripANSI(unshown.split(/[\r\n]/).at(-1) ?? "");
    const isPrompt = terminal !== undefined && !/https?:/.test(prompt);
    if (isPrompt) this.unshown = unshown.replace(/[^\r\n]*$/, "");
    this.flush();
    this.onWaiting();
    if (!terminal) return;
    this.question = new AbortController();
    const { signal } = this.question;
    const visible = terminal.echoes();
    this.login
      .secret({ kind: "answer", prompt: isPrompt ? prompt : "", again: false, visible }, signal)
      .then((line) => {
        if (signal.aborted) return;
        if (line === undefined && isPrompt && prompt.trim()) this.login.emit({ type: "note", message: prompt });
        this.echo = line !== undefined && visible ? `${line}\r\n` : "";
        terminal.type(line === undefined ? END_OF_INPUT : `${line}\r`);
      }, ignore);
  }
}

/** The same login. Its own questions need the terminal, so they first end the conversation's. */
export function yieldingTerminal(login: Login, conversation: () => Conversation | undefined): Login {
  const first = <T>(ask: () => T): T => {
    conversation()?.flush();
    return ask();
  };
  return {
    ...login,
    confirm: (question) => first(() => login.confirm(question)),
    secret: (request, signal) => first(() => login.secret(request, signal)),
  };
}
