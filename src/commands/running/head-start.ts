import { type ConfigFile, readConfig } from "../../config/file.ts";
import { linkToRunningKeeper, type Offer, offerRun } from "../../transport/keeper/offer.ts";
import { stdinIsNull } from "../../ui/descriptors.ts";
import { interruptSignal } from "../../ui/interrupt.ts";
import { readPlainRun } from "./plain-run.ts";

/** While the keeper judges, it relays nothing for its other callers. */
const LONGEST_COMMAND = 2000;
const LONGEST_CONFIG = 32_000;

export interface HeadStart {
  /** The call must go by this very text, as the keeper did. */
  config: ConfigFile;
  offer?: Offer;
}

/**
 * Offers a plain `run` to the keeper, so that the rest of the program loads during the round trip and not before it.
 * All that this file imports delays the command.
 */
export async function tryHeadStart(args: string[]): Promise<HeadStart | undefined> {
  const run = readPlainRun(args);
  if (!run || run.command.length > LONGEST_COMMAND) return undefined;
  let config: ConfigFile | undefined;
  try {
    config = readConfig({ config: run.config });
    if (!config || config.text.length > LONGEST_CONFIG) return config && { config };
    const keeper = await linkToRunningKeeper(process.env);
    if (!keeper) return { config };
    // From here on, a Ctrl-C has a record to complete.
    interruptSignal();
    const offered = { command: run.command, target: run.target, config, hasInput: !stdinIsNull() };
    return { config, offer: await offerRun(keeper, offered, process.env) };
  } catch {
    // The usual road meets the same problem, and explains it.
    return config && { config };
  }
}
