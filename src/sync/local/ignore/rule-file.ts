import { readFileSync, statSync } from "node:fs";
import { BridgeError, errnoOf, messageOf } from "../../../base/errors.ts";

/** Undefined when there is no such plain file. An unreadable one is an error: without its rules, secrets might be sent. */
export function readRuleFile(path: string): Buffer | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false })?.isFile() ? readFileSync(path) : undefined;
  } catch (error) {
    if (["ENOENT", "ENOTDIR", "ELOOP"].includes(errnoOf(error) ?? "")) return undefined;
    throw new BridgeError(`Cannot read ${path}, so cannot tell which files are ignored: ${messageOf(error)}`, {
      code: "unreadable",
      hint: "Make that file readable, then try again.",
    });
  }
}
