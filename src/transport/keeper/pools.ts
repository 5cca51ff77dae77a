import { connectRoute } from "../backends/connect.ts";
import type { Destination } from "../destination.ts";
import type { Login } from "../login.ts";
import type { Connect } from "../pool/connection.ts";
import { Pool } from "../pool/pool.ts";
import { CallRoute } from "../ssh-config/call-route.ts";
import type { Route } from "../ssh-config/route.ts";
import { identityOf, knownHostsStamp, trustOf } from "./identity.ts";

/** A deploy takes one for its sync, one for each step and one for the health check, all at once. */
const SPARES = 5;
/** The keeper is not told when a call is over, so it forgets the one that it has heard from least recently. */
const MOST_CALLS = 100;

interface Entry {
  pool: Pool;
  stamp?: string;
  trust?: string;
  users: number;
  idle?: Timer;
}

export interface Lease {
  pool: Pool;
  connect: Connect;
}

/** The keeper's connections, by identity. */
export class Pools {
  private readonly entries = new Map<string, Entry>();
  private readonly calls = new Map<string, CallRoute>();
  private readonly identities = new WeakMap<Route, string>();

  constructor(private readonly idleMs: number) {}

  get servers(): string[] {
    return [...this.entries.values()].flatMap(({ pool }) => pool.connections.map(({ server }) => server));
  }

  /** Reads ssh_config and looks at the keys anew each time, so that a change counts from the next call on. */
  async lease(destination: Destination, secrets: string, login: Login, until: Promise<unknown>): Promise<Lease> {
    const route = await this.routeOf(destination, login);
    const identity = this.identities.get(route) ?? identityOf(route, secrets);
    this.identities.set(route, identity);
    const entry = this.entries.get(identity) ?? { pool: new Pool(SPARES), users: 0 };
    this.entries.set(identity, entry);
    clearTimeout(entry.idle);
    entry.users++;
    void until.then(() => {
      if (--entry.users > 0) return;
      entry.idle = setTimeout(() => this.entries.delete(identity) && entry.pool.close(), this.idleMs);
    });

    const stamp = knownHostsStamp(route);
    if (stamp !== entry.stamp && entry.pool.connections.length > 0) {
      if (trustOf(route) === entry.trust) entry.stamp = stamp;
      else entry.pool.retire();
    }
    const connect: Connect = async (asker) => {
      const connection = await connectRoute(route, asker);
      // Taken afterwards, since connecting may have added the host.
      Object.assign(entry, { stamp: knownHostsStamp(route), trust: trustOf(route) });
      return connection;
    };
    return { pool: entry.pool, connect };
  }

  close(): void {
    for (const { pool } of this.entries.values()) pool.close();
  }

  private routeOf(destination: Destination, login: Login): Promise<Route> {
    const { calls, entries, identities } = this;
    const call = calls.get(login.call) ?? new CallRoute();
    calls.delete(login.call);
    calls.set(login.call, call);
    if (calls.size > MOST_CALLS) calls.delete(calls.keys().next().value as string);
    return call.get(destination, login, (route) =>
      Boolean(entries.get(identities.get(route) ?? "")?.pool.connections.length),
    );
  }
}
