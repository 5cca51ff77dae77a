import type { Caller } from "../base/caller.ts";
import type { Target } from "../config/types.ts";
import { destinationOf } from "./destination.ts";
import { loginFor } from "./login.ts";
import { resolveRoute } from "./ssh-config/route.ts";

/** Whom a target logs in as, and where, once ssh_config has had its say. A stored secret is bound to this. */
export async function accountOf(target: Target, caller: Caller): Promise<string> {
  if (target.transport === "local") return "this machine";
  const { env } = process;
  return (await resolveRoute(destinationOf(target, env), loginFor(caller, env))).last.server;
}
