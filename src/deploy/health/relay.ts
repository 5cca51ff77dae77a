import { Duplex } from "node:stream";
import { type Script, sh } from "../../base/shell.ts";
import type { Context } from "../../transport/context.ts";
import type { RemoteProcess } from "../../transport/transport.ts";

export const NO_RELAY = "the server has no bash or nc to ask with: if it forbids forwarding, use a `command:` check";

/** A job in the background gets no stdin unless it is handed one. */
export function relayScript(host: string, port: number): Script {
  const inBash = sh`exec 3<>"/dev/tcp/$0/$1" 4<&0 || exit 1; cat <&4 >&3 2>/dev/null & cat <&3; kill $! 2>/dev/null; exit 0`;
  return sh`command -v bash >/dev/null 2>&1 && exec bash -c ${inBash.text} ${host} ${port}
command -v nc >/dev/null 2>&1 && exec nc ${host} ${port}
echo ${NO_RELAY} >&2; exit 1`;
}

/** What a relay on the server prints, as a connection. */
export function connectionOver(
  started: Promise<RemoteProcess>,
  write: (chunk: Buffer, done: () => void) => void,
): Duplex {
  const connection = new Duplex({ read: () => {}, write: (chunk, _encoding, done) => write(chunk, () => done()) });
  let stderr = "";
  let hasAnswered = false;
  const read = async ({ stdout }: RemoteProcess): Promise<void> => {
    for await (const chunk of stdout) {
      hasAnswered = true;
      connection.push(chunk);
    }
  };
  const readErrors = async (remote: RemoteProcess): Promise<void> => {
    for await (const chunk of remote.stderr) stderr += chunk;
  };
  started
    .then((remote) => Promise.all([remote.exited, read(remote), readErrors(remote)]))
    .then(
      ([exitCode]) => {
        if (exitCode === 0 || hasAnswered) connection.push(null);
        else connection.destroy(new Error(stderr.trim().split("\n").at(-1) || "could not connect"));
      },
      (error) => connection.destroy(error),
    );
  return connection;
}

/** A TCP connection through a program on the server, for an sshd that does not forward. It ends with the signal. */
export async function relay({ transport }: Context, host: string, port: number, signal: AbortSignal): Promise<Duplex> {
  const remote = await transport.exec(relayScript(host, port), { signal });
  return connectionOver(Promise.resolve(remote), (chunk, done) => remote.stdin.write(chunk, done));
}
