import type { Target } from "./types.ts";

const ADDRESS = /^(.+)@(?:\[(.+)\](?::(\d+))?|([^:]+)(?::(\d+))?|([^[\]]+))$/;

/** As `targets` prints it: `user@host`, with the port if the config sets one. */
export function addressOf({ user, host, port }: Pick<Target, "user" | "host" | "port">): string {
  const name = port && host.includes(":") ? `[${host}]` : host;
  return `${user ? `${user}@` : ""}${name}${port ? `:${port}` : ""}`;
}

/** The targets whose config gives them this `user@host`. Without a port, any port will do. */
export function targetsAt(targets: Iterable<Target>, address: string): Target[] {
  const [, user, bracketed, afterBracket, plain, afterPlain, bare] = ADDRESS.exec(address) ?? [];
  const host = (bracketed ?? plain ?? bare)?.toLowerCase();
  const port = afterBracket ?? afterPlain;
  return [...targets].filter(
    (target) =>
      target.user === user &&
      target.host.toLowerCase() === host &&
      (port === undefined || (target.port ?? 22) === Number(port)),
  );
}
