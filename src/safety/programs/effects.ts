import type { Call } from "../shell/call.ts";
import type { Stream } from "../shell/reading.ts";
import { BUILTINS } from "./builtins.ts";
import { CONTAINERS } from "./containers.ts";
import { DATABASE_CLIENTS } from "./database-clients.ts";
import type { Effect } from "./effect.ts";
import { INPUT_TAKERS } from "./input-takers.ts";
import { INTERPRETERS } from "./interpreters.ts";
import { LAUNCHERS } from "./launchers.ts";
import { PACKAGE_RUNNERS } from "./package-runners.ts";
import { entryOf } from "./table.ts";
import { wrappedBy } from "./wrappers.ts";
import { WRITERS } from "./writers.ts";

const TABLES = [
  BUILTINS,
  LAUNCHERS,
  PACKAGE_RUNNERS,
  CONTAINERS,
  INTERPRETERS,
  DATABASE_CLIENTS,
  WRITERS,
  INPUT_TAKERS,
];

/** The commands and code that a program runs, and the files that it writes. */
export function effectsOf(call: Call, input: Stream | undefined): Effect[] {
  return [...wrappedBy(call), ...TABLES.flatMap((table) => entryOf(table, call.program)?.(call, input) ?? [])];
}
