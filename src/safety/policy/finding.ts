import type { Origin } from "../shell/reading.ts";

/** One reason for a verdict. */
export interface Finding {
  rule: string;
  /** Completes a sentence whose subject is the origin, or is a sentence of its own where there is none. */
  reason: string;
  origin?: Origin;
  /** In place of an origin: the line of a file that the command runs. */
  line?: { file: string; number: number; text: string };
}
