export type KeyPath = string[];

export const DEEPEST_NESTING = 50;
export const TOO_DEEP = `it is nested too deeply: the limit is ${DEEPEST_NESTING} levels.`;

/** A mistake at a key. The loader turns its path into a line. */
export class KeyProblem extends Error {
  constructor(
    readonly path: KeyPath,
    message: string,
    readonly hint: string,
  ) {
    super(message);
  }
}

/** A mistake in the YAML itself. */
export class LineProblem extends Error {
  constructor(
    readonly line: number,
    message: string,
    readonly hint: string,
  ) {
    super(message);
  }
}
