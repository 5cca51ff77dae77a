import { parse } from "unbash";
import { MAX_LENGTH } from "./limits.ts";

export interface TopLevelStatement {
  /** Counted from 0. */
  line: number;
  /** For `a && b && c`, the position in the script at which each of the three ends. Else empty. */
  chainEnds: number[];
}

/** False where a shell would prompt for more: after `&&`, in an open quote, or inside a loop. */
export function isWholeCommand(script: string): boolean {
  return !parse(script).errors?.length;
}

/** Undefined for a script that does not parse, or is too long to be run. */
export function topLevelStatements(script: string): TopLevelStatement[] | undefined {
  if (script.length > MAX_LENGTH) return undefined;
  const { commands, errors } = parse(script);
  if (errors?.length) return undefined;
  let [line, counted] = [0, 0];
  return commands.map(({ pos, command }) => {
    for (; counted < pos; counted++) if (script[counted] === "\n") line++;
    const isChain = command.type === "AndOr" && !command.operators.includes("||");
    return { line, chainEnds: isChain ? command.commands.map(({ end }) => end) : [] };
  });
}
