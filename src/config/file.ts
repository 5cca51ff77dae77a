import { decodeText } from "../base/encoding.ts";
import { BridgeError, EXIT, messageOf } from "../base/errors.ts";
import { readFileAtMost } from "../base/files.ts";
import { type ConfigLocation, findConfig, type Lookup } from "./find.ts";

const MOST_CONFIG_BYTES = 2 ** 20;

export interface ConfigFile {
  location: ConfigLocation;
  text: string;
}

export function configError(message: string, hint: string): BridgeError {
  return new BridgeError(message, { code: "bad_config", hint, exitCode: EXIT.usage });
}

function readBytes(path: string): Buffer | undefined {
  try {
    return readFileAtMost(path, MOST_CONFIG_BYTES);
  } catch (error) {
    throw configError(`Cannot read ${path}: ${messageOf(error)}`, "Name a file that you may read.");
  }
}

/** Undefined when there is no config. */
export function readConfig(lookup: Lookup): ConfigFile | undefined {
  const location = findConfig(lookup);
  if (!location) return undefined;
  const bytes = readBytes(location.path);
  if (bytes) return { location, text: decodeText(bytes).text };
  const message = `${location.path} is too large: the limit for a config is ${MOST_CONFIG_BYTES / 2 ** 20} MB.`;
  throw configError(message, "Check that this is the right file.");
}
