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
