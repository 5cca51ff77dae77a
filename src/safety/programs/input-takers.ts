import type { Stream } from "../shell/reading.ts";
import type { Behaviour, Effect } from "./effect.ts";
import type { Table } from "./table.ts";

function unlessIdle(input: Stream | undefined): Effect[] {
  return /^\s*(q|quit)?\s*$/i.test(input?.text ?? "") ? [] : [{ doubt: "unknown_code", remote: true }];
}

/** Programs that only look while nothing is typed: their input is keys that can kill, or goes to a server. */
export const INPUT_TAKERS: Table<Behaviour> = {
  "htop btop atop nvtop iotop glances ncdu gdu nslookup telnet": (_, input) => unlessIdle(input),
  openssl: ({ args }, input) => (args[0] === "s_client" ? unlessIdle(input) : []),
};
