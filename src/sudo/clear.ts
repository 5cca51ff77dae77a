import type { Context } from "../transport/context.ts";
import { denied, neverAsks, passwordNeeded, wrongPassword } from "./errors.ts";
import { isWrong, noteWrong } from "./password.ts";
import { type Survey, tryPassword } from "./probe.ts";
import type { Password } from "./served.ts";
import type { Finding } from "./types.ts";

const certainOf = (findings: Finding[]): Finding[] => findings.filter(({ call }) => call.isCertain);

/** The calls that a password would help. Throws if one that is sure to run is beyond help. */
export function wantingPassword(context: Context, { user, findings, said }: Survey): Finding[] {
  const refused = certainOf(findings).filter(({ state }) => state === "denied");
  if (refused.length > 0) throw denied(context, user, refused, said);
  const wanting = findings.filter(({ state }) => state === "password");
  const mute = certainOf(wanting).filter(({ call }) => call.neverAsks);
  if (mute.length > 0) throw neverAsks(context, user, mute);
  return wanting.filter(({ call }) => !call.neverAsks);
}

/** Throws unless `password` gets the calls in `wanting` through. Those that may never be reached can do without one. */
export async function requireAccepted(
  context: Context,
  user: string,
  wanting: Finding[],
  password: Password | undefined,
): Promise<void> {
  if (!password) {
    if (certainOf(wanting).length > 0) throw passwordNeeded(context, user, wanting);
    return;
  }
  const outcome = isWrong(password) ? "wrong" : await tryPassword(context, password.value, wanting);
  if (outcome === "wrong") {
    noteWrong(context, password);
    throw wrongPassword(context, password);
  }
  for (const finding of outcome.denied) finding.state = "denied";
  if (certainOf(outcome.denied).length > 0) throw denied(context, user, outcome.denied, outcome.said);
}
