import { readFileSync } from "node:fs";
import { decodeText } from "../base/encoding.ts";
import { BridgeError, EXIT, messageOf } from "../base/errors.ts";
import { type ConfigLocation, findConfig, type Lookup } from "./find.ts";

export interface ConfigFile {
  location: ConfigLocation;
  text: string;
}

export function configError(message: string, hint: string): BridgeError {
  return new BridgeError(message, { code: "bad_config", hint, exitCode: EXIT.usage });
}

/** Undefined when there is no config. */
export function readConfig(lookup: Lookup): ConfigFile | undefined {
  const location = findConfig(lookup);
  if (!location) return undefined;
  try {
    return { location, text: decodeText(readFileSync(location.path)).text };
  } catch (error) {
    throw configError(`Cannot read ${location.path}: ${messageOf(error)}`, "Name a file that you may read.");
  }
}
