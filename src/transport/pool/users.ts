import { formatMs } from "../../base/text.ts";
import type { Login } from "../login.ts";
import type { Connection } from "./connection.ts";
import { STALL_SECONDS } from "./liveness.ts";

export interface User {
  login: Login;
  /** For work that is better repeated on another connection than waited for. */
  giveUp?: (() => void) | undefined;
}

/** The work in flight on a connection, which decides how long a silence may last. */
export class Users extends Set<User> {
  private readonly warned = new Set<string>();

  constructor(private readonly connection: Connection) {
    super();
    connection.liveness?.watch(() => this.review());
  }

  includeCall({ call }: Login): boolean {
    return [...this].some(({ login, giveUp }) => login.call === call && !giveUp);
  }

  private review(): void {
    const { connection, warned } = this;
    const { server, liveness } = connection;
    if (!liveness || liveness.isStopped) return;
    const { silentSeconds, patienceSeconds } = liveness;
    if (silentSeconds > patienceSeconds || (silentSeconds > STALL_SECONDS && this.size === 0)) {
      connection.close();
      return;
    }
    for (const { login, giveUp } of this) {
      if (silentSeconds <= STALL_SECONDS) {
        if (warned.delete(login.call)) login.emit({ type: "note", message: `${server} answers again.` });
      } else if (giveUp) {
        giveUp();
      } else if (!warned.has(login.call)) {
        warned.add(login.call);
        const limit = patienceSeconds % 60 === 0 ? `${patienceSeconds / 60} min` : formatMs(patienceSeconds * 1000);
        const message = `No answer from ${server} for ${STALL_SECONDS} s. Waiting up to ${limit} for the link to come back.`;
        login.emit({ type: "warning", message });
      }
    }
  }
}
