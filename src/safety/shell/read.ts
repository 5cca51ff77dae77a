import { isCarried } from "./carried.ts";
import { readCode } from "./follow.ts";
import { MAX_LENGTH, MAX_WORK, PastLimit, tooDeep } from "./limits.ts";
import { UNKNOWN } from "./marks.ts";
import type { Language, Reader, Reading, Scope } from "./reading.ts";
import { doubt, mergeFolders } from "./scope.ts";
import { Variables } from "./variables.ts";

export interface Start {
  /** Resolved, as by `resolvePath`. */
  folder: string;
  /** Where it may start in one of several. */
  folders?: string[];
  language?: Language;
  unseenInput?: boolean | undefined;
  remembered?: readonly string[] | undefined;
  /** Scripts that ran before, each in a process of its own, and handed on their folder and variables. */
  after?: readonly string[] | undefined;
  /** See `Variables`. */
  withEmpty?: boolean;
}

/** Leaves what the script changes in `reader` and `scope`, and nothing of what it does. */
function readEarlier(reader: Reader, script: string, scope: Scope): void {
  const { assigned } = reader.reading;
  const reading = { ...emptyReading(), assigned };
  const own = { ...scope, script, origin: { source: script, parent: undefined } };
  readCode({ ...reader, reading, functions: new Map() }, "shell", script, own);
  // The next script may start where this one ended, or where it began.
  scope.folders = mergeFolders([...scope.folders.slice(0, 1), ...own.folders]);
  for (const name of scope.definite.names) if (!isCarried(name, script)) scope.definite.names.delete(name);
}

export function emptyReading(): Reading {
  return {
    commands: [],
    snippets: [],
    writes: [],
    reads: [],
    runs: [],
    files: new Map(),
    assigned: new Set(),
    doubts: [],
    folders: [],
  };
}

function readPasses(script: string, start: Start): Reading {
  const { folder, language = "shell", unseenInput, remembered = [], after = [] } = start;
  const variables = new Variables(remembered, start.withEmpty);
  const functions: Reader["functions"] = new Map();
  let work = 0;
  const spend = (characters: number): void => {
    work += characters;
    if (work > MAX_WORK) throw new PastLimit("it expands to more than the gate will read");
  };
  let reading: Reading;
  do {
    reading = emptyReading();
    const reader: Reader = { reading, variables, functions, spend, files: new Map(), visited: new Set([folder]) };
    const scope: Scope = {
      origin: { source: script, parent: undefined },
      script,
      depth: 0,
      input: unseenInput ? { text: UNKNOWN } : undefined,
      folders: start.folders ?? [folder],
      definite: { names: new Set(), outer: undefined },
      within: [],
    };
    for (const earlier of after) readEarlier(reader, earlier, scope);
    readCode(reader, language, script, scope);

    // Shells drop a NUL or stop at it, so what runs would not be what was read.
    if (script.includes("\0")) doubt(reader, scope, "unparsable");
    reading.folders = scope.folders;
    reading.files = reader.files;
  } while (variables.needsAnotherPass());
  return reading;
}

/** All that a script would do, as far as its text tells. Throws `PastLimit`. */
export function readShell(script: string, start: Start): Reading {
  if (script.length > MAX_LENGTH) throw new PastLimit(`it is longer than ${MAX_LENGTH} characters`);
  try {
    return readPasses(script, start);
  } catch (error) {
    throw error instanceof RangeError ? tooDeep() : error;
  }
}
