import type { createColors } from "picocolors";
import { isTerminal } from "./descriptors.ts";

export type Colors = ReturnType<typeof createColors>;

export function colorsFor(terminal: boolean): Colors {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  return (require("picocolors") as typeof import("picocolors")).createColors(
    !NO_COLOR && ((terminal && TERM !== "dumb") || (!!FORCE_COLOR && FORCE_COLOR !== "0")),
  );
}

/** Decided on first use: a command that goes well often colours nothing. */
function colorsOn(descriptor: number): Colors {
  let colors: Colors | undefined;
  return new Proxy({} as Colors, {
    get(_, name: keyof Colors): unknown {
      colors ??= colorsFor(isTerminal(descriptor));
      return colors[name];
    },
  });
}

export const stdoutColors: Colors = colorsOn(1);
export const stderrColors: Colors = colorsOn(2);
