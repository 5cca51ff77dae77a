export type Manager = "systemd" | "pm2" | "docker" | "supervisor";

export interface ServiceState {
  /** The manager's own words. */
  state: string;
  /** Null when they do not say. */
  running: boolean | null;
  /** It certainly ended when it should be running. A job that has finished, or a name that is unknown, has not. */
  hasDied: boolean;
  /** The manager keeps starting it, or has given that up. */
  isLooping: boolean;
  /** Grows with each start after a crash. */
  restarts: number;
}

export interface Answer {
  output: string;
  /** What `detailCommand` printed. */
  detail: string;
  /** The server's clock, in milliseconds. */
  now: number;
  /** `remote_path`, as written and resolved. */
  folders: string[];
}

/** A service that a command names, and the commands that look at it. None of them uses sudo. */
export interface ServiceProbe {
  manager: Manager;
  name: string;
  /** The manager's program, with the options that say where it is. */
  program: string[];
  stateCommand: string[];
  detailCommand?: string[];
  /** Its own log, as an entry of `logs:`. */
  logSource: string | undefined;
  read(answer: Answer): ServiceState;
}

interface Arguments {
  options: string[];
  /** The options before the first operand. */
  leading: string[];
  operands: string[];
}

export const UNKNOWN = { running: null, hasDied: false, isLooping: false, restarts: 0 } as const;

export function split(words: string[], takesValue: RegExp): Arguments {
  const isOption = (index: number): boolean =>
    !!words[index]?.startsWith("-") || takesValue.test(words[index - 1] ?? "");
  const first = words.findIndex((_, index) => !isOption(index));
  return {
    options: words.filter((_, index) => isOption(index)),
    leading: words.slice(0, Math.max(first, 0)),
    operands: words.filter((_, index) => !isOption(index)),
  };
}

export function runningBy(state: string, up: RegExp, down: RegExp): boolean | null {
  return down.test(state) ? false : up.test(state) || null;
}
