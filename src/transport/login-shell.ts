import { connectRoute } from "./backends/connect.ts";
import type { Context } from "./context.ts";
import { destinationOf } from "./destination.ts";
import { connectionLost, noTerminal } from "./errors.ts";
import { loginFor } from "./login.ts";
import type { Channel } from "./pool/connection.ts";
import { resolveRoute } from "./ssh-config/route.ts";

const TERMINAL = { term: "vt100", columns: 511, rows: 1000 };

/**
 * What the server offers a person who logs in, on a terminal, with no supervisor. The connection is not the keeper's: a
 * network device has only a few sessions to give.
 */
export async function withLoginShell<T>(
  { target, caller }: Context,
  work: (channel: Channel) => Promise<T>,
): Promise<T> {
  const login = loginFor(caller, process.env);
  const connection = await connectRoute(await resolveRoute(destinationOf(target, process.env), login), login);
  try {
    const channel = await connection.open(undefined, TERMINAL);
    if (typeof channel === "string") throw (channel === "lost" ? connectionLost : noTerminal)(connection.server);
    return await work(channel).finally(() => channel.close());
  } finally {
    connection.close();
  }
}
