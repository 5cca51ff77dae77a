import { BridgeError, type Fields } from "../base/errors.ts";
import type { Target } from "../config/types.ts";
import { type CommandOptions, runPermitted } from "../run/run.ts";
import { authorize, authorizeChange, type Permit } from "../safety/permits.ts";
import type { Context } from "../transport/context.ts";
import { Sandbox } from "./sandbox.ts";
import { MOST_LISTED } from "./scripts/changes.ts";

export interface RehearsedChange {
  path: string;
  action: "created" | "modified" | "deleted";
  /** Only for the first few, and for small plain files. */
  before: Buffer | undefined;
  after: Buffer | undefined;
}

export interface Rehearsal {
  exitCode: number;
  changes: RehearsedChange[];
  /** There were more changes than these. */
  truncated: boolean;
}

function changesIn(report: Buffer, { releases }: Target): RehearsedChange[] {
  const fields = report.toString().split("\0");
  const content = (field = ""): Buffer | undefined => (field ? Buffer.from(field.slice(1), "base64") : undefined);
  return Array.from({ length: Math.floor(fields.length / 4) }, (_, index) => {
    const [action, path = "", before, after] = fields.slice(index * 4, index * 4 + 4);
    const own = path.replace(releases ? /^(?:\.|current|shared)\// : /^\.\//, "");
    return { path: own, action: action as RehearsedChange["action"], before: content(before), after: content(after) };
  });
}

/** The audit log must tell a rehearsal from the real thing. */
export function asRehearsal(permit: Permit): Permit {
  return { ...permit, details: { ...permit.details, rehearsal: true } };
}

/** Runs `work` with a context whose server is a sandbox. `work` gives the exit code. */
export async function rehearse(
  context: Context,
  network: boolean,
  work: (inside: Context) => Promise<number>,
): Promise<Rehearsal> {
  if (network) {
    await authorizeChange(context, {
      operation: "rehearse",
      title: "Let the rehearsal use the network?",
      subject: ["every address that the server can reach, its own ports included"],
      danger: "what it does there is real, such as a migration or an email",
    });
  }
  const sandbox = await Sandbox.open(context, network);
  try {
    const exitCode = await work({ ...context, transport: sandbox });
    const changes = changesIn(await sandbox.finish(), context.target);
    return { exitCode, changes: changes.slice(0, MOST_LISTED), truncated: changes.length > MOST_LISTED };
  } finally {
    await sandbox.close();
  }
}

/** `run --rehearse`. The command passes the same gate as a real one. */
export async function rehearseCommand(
  context: Context,
  command: string,
  { cwd, timeoutSeconds, network }: Pick<CommandOptions, "cwd" | "timeoutSeconds"> & { network: boolean },
): Promise<Rehearsal> {
  const permit = asRehearsal(await authorize(context, command, { cwd }));
  return rehearse(context, network, (inside) => runPermitted(inside, permit, { cwd, timeoutSeconds }));
}

export function rehearsalFields({ exitCode, changes, truncated }: Rehearsal): Fields {
  return {
    exit_code: exitCode,
    changes: changes.map(({ path, action }) => ({ path, action })),
    changes_truncated: truncated,
  };
}

export function refuseFailed(rehearsal: Rehearsal, more: Fields = {}): void {
  const { exitCode } = rehearsal;
  if (exitCode === 0) return;
  throw new BridgeError(`The rehearsal exited with ${exitCode}.`, {
    code: "command_failed",
    hint: "Its output says why. A rehearsal has no root, no services and no databases, and the network only with --network.",
    exitCode,
    fields: { ...more, ...rehearsalFields(rehearsal) },
  });
}
