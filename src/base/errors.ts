export const EXIT = { failed: 1, usage: 2, refused: 77, timedOut: 124, interrupted: 130, connection: 255 } as const;

/** The fields of a `--json` result, named in snake_case. */
export type Fields = Record<string, unknown>;

export interface ErrorDetails {
  /** A stable snake_case name that scripts can test for. */
  code: string;
  /** The next step, as a sentence. */
  hint: string;
  exitCode?: number;
  fields?: Fields;
}

/** A failure that we expect, and so show as a message. Any other error is a bug, and shows its stack. */
export class BridgeError extends Error {
  readonly code: string;
  readonly hint: string;
  readonly exitCode: number;
  /** What had been done by then, for `--json`. Callers add to it on the way up. */
  readonly fields: Fields;

  constructor(message: string, details: ErrorDetails) {
    super(message);
    this.code = details.code;
    this.hint = details.hint;
    this.exitCode = details.exitCode ?? EXIT.failed;
    this.fields = details.fields ?? {};
  }
}

/** For an error that `asExpected` does not know. */
export const BUG: ErrorDetails = { code: "bug", hint: "This is a bug in remote-bridge. Please report it." };

export function usageError(message: string, hint: string): BridgeError {
  return new BridgeError(message, { code: "usage", hint, exitCode: EXIT.usage });
}

export function interruptedError(): BridgeError {
  return new BridgeError("Interrupted.", {
    code: "interrupted",
    hint: "What was done so far stays. Run the command again to go on.",
    exitCode: EXIT.interrupted,
  });
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** `ENOENT` and its like, for an error from the operating system. */
export function errnoOf(error: unknown): string | undefined {
  const code = (error as NodeJS.ErrnoException | undefined)?.code;
  return typeof code === "string" && /^E[A-Z0-9]+$/.test(code) ? code : undefined;
}

/** The error as users should see it, or undefined for a bug. */
export function asExpected(error: unknown): BridgeError | undefined {
  if (error instanceof BridgeError) return error;
  if (errnoOf(error) === undefined) return undefined;
  return new BridgeError(messageOf(error), {
    code: "system",
    hint: "Check that the path exists, that you may use it and that the disk has room, then try again.",
  });
}
