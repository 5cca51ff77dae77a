import type { Script } from "../base/shell.ts";
import type { Permit } from "../safety/permits.ts";
import type { Context } from "../transport/context.ts";
import type { Transport } from "../transport/transport.ts";

export interface Password {
  value: string;
  /** Where it is from, as messages say it. */
  origin: string;
  /** Names it on the server, so that a wrong one is not tried again. It says nothing of the value. */
  id: string;
}

/** Beside the permits rather than in them, so that no copy, record or result can carry one along. */
const served = new WeakMap<Permit, Password>();

/** Most commands are served nothing, and do not pay for loading these. */
const scripts = (): typeof import("./scripts.ts") => require("./scripts.ts");

export function serve(permit: Permit, password: Password): void {
  served.set(permit, password);
  permit.details.sudo = "served";
}

/** Lets sudo get the permit's password while `script` runs. That needs `withPassword` or `withPasswordInText` around it. */
export function withAskpass(permit: Permit, script: Script): Script {
  const password = served.get(permit);
  return password ? scripts().askpassScript(script, password.id, permit.command) : script;
}

/** A context for starting the permit's command. Its password goes ahead of the command's own input. */
export function withPassword(context: Context, permit: Permit): Context {
  const password = served.get(permit);
  if (!password) return context;
  const exec: Transport["exec"] = async (script, options) => {
    const remote = await context.transport.exec(scripts().passwordFromInput(script), options);
    remote.stdin.write(`${password.value}\n`);
    return remote;
  };
  return { ...context, transport: { ...context.transport, exec } };
}

/** Only for a request to a sync's session, whose text goes from stdin to `eval`, and so into no argument or variable. */
export function withPasswordInText(permit: Permit, script: Script): Script {
  const password = served.get(permit);
  return password ? scripts().passwordFromText(script, password.value) : script;
}
