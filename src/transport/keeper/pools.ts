import { connectRoute } from "../backends/connect.ts";
import type { Destination } from "../destination.ts";
import type { Connect } from "../pool/connection.ts";
import { Pool } from "../pool/pool.ts";
import { resolveRoute } from "../ssh-config/route.ts";
import { identityOf, knownHostsStamp, trustOf } from "./identity.ts";

/** A deploy uses several sessions in a row, faster than one is made ready. */
const SPARES = 3;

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

  constructor(private readonly idleMs: number) {}

  get servers(): string[] {
    return [...this.entries.values()].flatMap(({ pool }) => pool.connections.map(({ server }) => server));
  }

  /** Reads ssh_config and looks at the keys anew each time, so that a change counts from the next call on. */
  async lease(destination: Destination, secrets: string, until: Promise<unknown>): Promise<Lease> {
    const route = await resolveRoute(destination);
    const identity = identityOf(route, secrets);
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
    const connect: Connect = async (login) => {
      const connection = await connectRoute(route, login);
      // Taken afterwards, since connecting may have added the host.
      Object.assign(entry, { stamp: knownHostsStamp(route), trust: trustOf(route) });
      return connection;
    };
    return { pool: entry.pool, connect };
  }

  close(): void {
    for (const { pool } of this.entries.values()) pool.close();
  }
}
