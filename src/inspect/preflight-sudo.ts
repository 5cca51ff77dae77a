import { BridgeError, EXIT } from "../base/errors.ts";
import { sourcesOf } from "../safety/scripts/sources.ts";
import { sudoCallsIn } from "../sudo/calls.ts";
import { requireAccepted, wantingPassword } from "../sudo/clear.ts";
import { storedPassword } from "../sudo/password.ts";
import { survey } from "../sudo/probe.ts";
import { scriptsWithSudo } from "../sudo/project-scripts.ts";
import type { Finding } from "../sudo/types.ts";
import type { Context } from "../transport/context.ts";

export const SUDO_STATES = {
  no_password_needed: "needs no password",
  password_accepted: "runs with the stored password",
  password_needed: "needs a password, and none is given",
  wrong_password: "needs a password, and the stored one is wrong",
  denied: "is not allowed",
  unknown: "could not be checked",
};

export interface SudoCheck {
  command: string;
  state: keyof typeof SUDO_STATES;
}

/** Whether the sudo in these commands of the config can run with nobody to ask. A stored password is tried once. */
export async function checkSudo(
  context: Context,
  commands: string[],
): Promise<{ checks: SudoCheck[]; problem?: BridgeError | undefined }> {
  const { project, target } = context;
  const calls = commands.flatMap((command) => {
    const sources = sourcesOf(project.root, scriptsWithSudo(project.root, command));
    return sudoCallsIn(command, target, sources, true);
  });
  if (calls.length === 0 || target.mode === "readonly") return { checks: [] };
  const found = await survey(context, calls);
  let problem: BridgeError | undefined;
  let isTried = false;
  try {
    const wanting = wantingPassword(context, found);
    const password = wanting.length > 0 ? await storedPassword(context) : undefined;
    isTried = password !== undefined;
    await requireAccepted(context, found.user, wanting, password);
  } catch (error) {
    if (!(error instanceof BridgeError && error.exitCode === EXIT.failed)) throw error;
    problem = error;
  }
  if (found.isMissing && calls.some(({ isCertain }) => isCertain)) {
    const hint = "Install it, or take it out of the commands.";
    problem = new BridgeError(`The config uses sudo, which ${target.name} lacks.`, { code: "missing_tool", hint });
  }
  const stateOf = ({ state, call }: Finding): SudoCheck["state"] => {
    if (state !== "password") return state === "free" ? "no_password_needed" : state;
    if (!isTried || call.neverAsks) return "password_needed";
    return problem?.code === "sudo_wrong_password" ? "wrong_password" : "password_accepted";
  };
  const states = new Map(found.findings.map((finding) => [finding.call.text.slice(1, -1), stateOf(finding)]));
  return { checks: [...states].map(([command, state]) => ({ command, state })), problem };
}
