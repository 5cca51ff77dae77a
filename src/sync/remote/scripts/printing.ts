import { type Script, sh } from "../../../base/shell.ts";
import { GZIP, inBatches } from "./words.ts";

/** Beyond this, a shell takes longer to read a text than to start a program. */
const LONGEST_INLINE = 3000;

const FORMATS = { "%s": ["", ""], "\\n%s": ["\n", ""], "%s\\0": ["", "\0"] } as const;

/** Gives one command that prints each item in the format. */
export type Printer = (format: keyof typeof FORMATS, items: string[]) => Script;

export const printInline: Printer = (format, items) =>
  sh`{ ${inBatches(items, (batch) => sh`printf ${format} ${batch}`)}; }`;

/** Has a long text travel with the files. `attach` gives the name that its bytes will have in the stage. */
export function printFromStage(attach: (bytes: Uint8Array) => string): Printer {
  return (format, items) => {
    const [before, after] = FORMATS[format];
    const text = before + items.join(after + before) + after;
    if (text.length <= LONGEST_INLINE) return printInline(format, items);
    return sh`${GZIP} -dc <"$stage"/${attach(Bun.gzipSync(text, { level: 1 }))}`;
  };
}
