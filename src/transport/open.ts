import type { Caller } from "../base/caller.ts";
import { usageError } from "../base/errors.ts";
import type { Target } from "../config/types.ts";
import { destinationOf, type Environment } from "./destination.ts";
import { deviceRefusal } from "./errors.ts";
import { canHaveKeeper } from "./keeper/address.ts";
import { keptTransport } from "./keeper/client.ts";
import { loginFor } from "./login.ts";
import type { OwnTransport, RemoteProcess, Transport } from "./transport.ts";

async function load(target: Target, caller: Caller, env: Environment): Promise<Transport> {
  if (target.device) throw deviceRefusal(target);
  const login = loginFor(caller, env);
  const destination = destinationOf(target, env);
  const direct = async (): Promise<Transport> => (await import("./direct.ts")).directTransport(destination, login);
  const isKept = target.transport !== "local" && canHaveKeeper(env);
  return isKept ? keptTransport(destination, login, env, direct) : direct();
}

/** Does without the keeper. */
export async function openOwnTransport(target: Target, caller: Caller): Promise<OwnTransport> {
  const { env } = process;
  return (await import("./direct.ts")).directTransport(destinationOf(target, env), loginFor(caller, env));
}

/** Nothing is loaded or connected before the first use. */
export function openTransport(target: Target, caller: Caller, env: Environment = process.env): Transport {
  let backEnd: Promise<Transport> | undefined;
  const use = (): Promise<Transport> => {
    backEnd ??= load(target, caller, env);
    return backEnd;
  };
  return {
    async exec(script, options): Promise<RemoteProcess> {
      options?.signal?.throwIfAborted();
      // A shell drops NUL bytes, and would then run something other than what was judged.
      if (script.text.includes("\0")) throw usageError("A command or a path holds a NUL byte.", "Remove it.");
      return (await use()).exec(script, options);
    },
    forward: async (host, port) => (await use()).forward(host, port),
    close: async () => (await backEnd)?.close(),
  };
}
