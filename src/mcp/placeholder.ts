import { usageError } from "../base/errors.ts";
import { hasPlaceholder } from "../safety/redact.ts";

/** A model that copies what it has read would put the placeholder where the secret was. */
export function refusePlaceholder(argument: string, text: string): void {
  if (!hasPlaceholder(text)) return;
  throw usageError(
    `\`${argument}\` holds a [REDACTED] placeholder, which is not the secret that it stands for. Nothing was done.`,
    "Leave the secret where it is: change only other passages with edit_remote_file, use its variable's name, or ask the user.",
  );
}
