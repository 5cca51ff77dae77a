import { Script } from "../../src/base/shell.ts";
import { destinationOf } from "../../src/transport/destination.ts";
import { directTransport } from "../../src/transport/direct.ts";
import { keptTransport } from "../../src/transport/keeper/client.ts";
import { loginFor } from "../../src/transport/login.ts";
import type { ExecOptions, Transport } from "../../src/transport/transport.ts";
import { afterTest } from "../support/cleanup.ts";
import { startDropbear } from "../support/dropbear.ts";
import { type SshdOptions, startSshd } from "../support/sshd.ts";
import { Workspace } from "../support/workspace.ts";

export interface BackEnd {
  transport: "local" | "ssh2" | "openssh";
  keeper?: boolean;
  dropbear?: boolean;
  /** The PATH of commands on the server. */
  path?: () => string;
}

const caller = {
  source: "cli",
  signal: new AbortController().signal,
  emit(event) {
    if (event.type === "warning") throw new Error(event.message);
  },
  human: { ask: async () => ({ choice: "no" }), input: async () => undefined },
};

/** A transport in this process, with a server of its own. */
export async function openBackEnd({ transport: kind, keeper, dropbear, path }: BackEnd, options?: SshdOptions) {
  const server =
    kind === "local" ? undefined : await (dropbear ? startDropbear() : startSshd({ path: path?.(), ...options }));
  const workspace = new Workspace();
  const { host = "localhost", port, user, ssh_key: sshKey } = server ? workspace.targetOn(server) : {};
  const destination = destinationOf({ host, port, user, sshKey, transport: kind }, workspace.env);
  const login = loginFor(caller, workspace.env);
  const transport = keeper
    ? keptTransport(destination, login, workspace.env, () => Promise.reject(new Error("no keeper")))
    : directTransport(destination, login);
  afterTest(() => transport.close());
  return { transport, server, home: server?.home ?? workspace.home };
}

/** Starts a script, and gathers its output as it comes. */
export async function begin(transport: Transport, text: string, options?: ExecOptions) {
  const remote = await transport.exec(new Script(text), options);
  const chunks = { stdout: [], stderr: [] };
  const read = async (name) => {
    for await (const chunk of remote[name]) chunks[name].push(chunk);
  };
  const bytes = () => Buffer.concat(chunks.stdout);
  const finished = Promise.all([remote.exited, read("stdout"), read("stderr")]).then(([code]) => ({
    code,
    stdout: bytes().toString(),
    stderr: Buffer.concat(chunks.stderr).toString(),
  }));
  finished.catch(() => {});
  return { ...remote, bytes, output: () => bytes().toString(), finished };
}

export async function run(transport: Transport, text: string, input?: string | Uint8Array) {
  const { stdin, finished } = await begin(transport, text);
  stdin.end(input);
  return finished;
}
