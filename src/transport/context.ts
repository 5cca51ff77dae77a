import type { Caller } from "../base/caller.ts";
import type { Project, Target } from "../config/types.ts";
import { openTransport } from "./open.ts";
import type { Transport } from "./transport.ts";

/** All that an operation on one target needs. */
export interface Context {
  project: Project;
  target: Target;
  caller: Caller;
  transport: Transport;
}

/** For work that is started again after a lost connection. See `ExecOptions.repeatable`. */
export function repeatable(context: Context): Context {
  const { transport } = context;
  const exec: Transport["exec"] = (script, options) => transport.exec(script, { ...options, repeatable: true });
  return { ...context, transport: { ...transport, exec } };
}

/** Nothing connects until `work` uses the transport. */
export async function withContext<T>(
  parts: Omit<Context, "transport">,
  work: (context: Context) => Promise<T>,
): Promise<T> {
  const transport = openTransport(parts.target, parts.caller);
  try {
    return await work({ ...parts, transport });
  } finally {
    await transport.close();
  }
}
