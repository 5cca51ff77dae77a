import type { Target } from "./types.ts";

/** What to add to "Deployed to …" when the deploy only replaced files: a new release or slot takes effect by itself. */
export function restartNote(targets: Target[]): string {
  const isIdle = targets.every(({ restartCmd, slots, releases }) => !restartCmd && !slots && releases === undefined);
  return isIdle ? " It has no restart_cmd, so nothing was restarted." : "";
}
