import type { LogsShown } from "../base/caller.ts";
import { keyOf } from "../base/folders.ts";
import type { Context } from "../transport/context.ts";
import { withoutEarlier } from "./marks.ts";
import { isUntimed } from "./programs.ts";
import type { LogTail } from "./read.ts";

interface Reader {
  /** Where the logs end now. */
  position(): Promise<string>;
  tails(position: string | undefined): Promise<LogTail[]>;
}

/** The ends of the logs, without what this caller was shown after an earlier failure. */
export async function unseenTails(
  { target }: Context,
  shown: LogsShown,
  read: Reader,
): Promise<{ tails: LogTail[]; isFirst: boolean }> {
  const key = keyOf(target.user, target.host, target.port, target.remotePath, target.logs);
  const earlier = shown.get(key);
  // First, so that a line which is written meanwhile comes twice rather than never.
  const position = await read.position();
  const tails = await read.tails(earlier?.position);
  shown.set(key, { position, tails: tails.filter(({ source, error }) => isUntimed(source) || error) });
  if (!earlier) return { tails, isFirst: true };
  const isNews = ({ source, lines, error }: LogTail): boolean =>
    lines.length > 0 || !earlier.tails.some((tail) => tail.source === source && tail.error === error);
  return { tails: withoutEarlier(tails, earlier.tails).filter(isNews), isFirst: false };
}
