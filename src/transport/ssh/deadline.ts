import { type Login, PERSON_SECONDS } from "../login.ts";

/** A time limit that stands still while a person is being asked. */
export class Deadline {
  private timer: Timer | undefined;
  private pauses = 0;
  private cleared = false;

  constructor(
    private seconds: number,
    private readonly expire: (seconds: number) => void,
  ) {
    this.restart();
  }

  async pausedFor<T>(work: Promise<T>): Promise<T> {
    this.pauses++;
    clearTimeout(this.timer);
    try {
      return await work;
    } finally {
      if (--this.pauses === 0) this.restart();
    }
  }

  /** The same login, with its questions off the clock. */
  around(login: Login): Login {
    return {
      ...login,
      confirm: (question) => this.pausedFor(login.confirm(question)),
      secret: (request, signal) => this.pausedFor(login.secret(request, signal)),
    };
  }

  /** For when a person has been shown something that they may have to act on, such as a link. */
  extend(): void {
    if (this.seconds >= PERSON_SECONDS) return;
    this.seconds = PERSON_SECONDS;
    clearTimeout(this.timer);
    if (this.pauses === 0) this.restart();
  }

  clear(): void {
    this.cleared = true;
    clearTimeout(this.timer);
  }

  private restart(): void {
    if (!this.cleared) this.timer = setTimeout(this.expire, this.seconds * 1000, this.seconds);
  }
}
