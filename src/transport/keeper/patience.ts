import { within } from "../../base/waiting.ts";

/** A keeper that says nothing for this long is stopped or stuck. */
const HEARD_SECONDS = 5;
/** Well before that. */
const EXPIRY_MS = 3000;

/** When a request that is sent now may no longer be acted on, since its caller may have turned to another keeper. */
export function expiry(): number {
  return Date.now() + EXPIRY_MS;
}

/** Whether the keeper's first sign comes in time. */
export async function isHeard(sign: Promise<unknown>): Promise<boolean> {
  const heard = sign.then(() => true);
  // Counted in steps, since this process may itself have been too busy to listen.
  for (let seconds = 1; !(await within(1000, heard)); seconds++) {
    if (seconds === HEARD_SECONDS) return false;
  }
  return true;
}
