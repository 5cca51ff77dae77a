import type { Script } from "../base/shell.ts";
import type { Permit } from "../safety/permits.ts";
import type { WrittenFile } from "../safety/scripts/sources.ts";

/** A command that may come to use sudo. */
export interface Candidate {
  permit: Permit;
  fromConfig: boolean;
  /** It may have the password with no further question. */
  isEntitled: boolean;
  /** The project's scripts that it may run, and that mention sudo. */
  scripts: WrittenFile[];
  mentionsSudo: boolean;
}

export interface SudoOptions {
  /** The caller will run the `check` of an `Assumption`, so the server need not be asked first. */
  mayAssume?: boolean;
  /** Neither the server nor the human is asked: a password is served if one is stored. */
  isUnattended?: boolean;
}

/** That sudo wants no password, as when it was last asked. */
export interface Assumption {
  /** Fails if sudo's rules have changed since. */
  check: Script;
  /** For that case: does what was left out, and gives what can be assumed from then on. */
  revise(): Promise<Assumption | undefined>;
}

/** One use of sudo. Words carry the gate's marks for what only the server will know. */
export interface SudoCall {
  /** As messages show it. */
  text: string;
  /** The program and its arguments. Empty for `sudo -v`, `sudo -i` and their like, which only a rule for ALL covers. */
  words: string[];
  runAs: string;
  setsVariables: boolean;
  /** It has -n, and fails rather than ask. */
  neverAsks: boolean;
  /** No condition stands before it, and nothing catches its failure. */
  isCertain: boolean;
}

export interface Finding {
  call: SudoCall;
  /** `unknown` is for a sudo that is missing, or whose answer cannot be read: the command is simply tried. */
  state: "free" | "password" | "denied" | "unknown";
  /** The program's path on the server. */
  path: string;
}
