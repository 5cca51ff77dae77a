import { rmSync } from "node:fs";
import { type Environment, secretsKey, withoutSecrets } from "../destination.ts";
import { Link } from "../link.ts";
import { within } from "../waiting.ts";
import { canHaveKeeper, isPrivate, keeperFolders, socketIn } from "./address.ts";
import { expiry, isHeard } from "./patience.ts";
import { type KeeperLink, type OfferedRun, TAKEN } from "./protocol.ts";

/** The keeper often wakes on the caller's core, and would wait there while the caller loads. */
const RIGHT_OF_WAY_MS = 4;

interface RunningKeeper {
  link: KeeperLink;
  path: string;
}

/** The keeper has recorded the command's start, and treats the link as that of a call to run it. */
export interface Taken {
  link: KeeperLink;
  record: { id: string; at: number };
}

export interface Offer {
  /** Undefined when the command has not run, and never will by this offer. */
  taken(signal: AbortSignal): Promise<Taken | undefined>;
}

/** Starts no keeper, and makes no folder. */
export async function linkToRunningKeeper(env: Environment): Promise<RunningKeeper | undefined> {
  const [folder] = canHaveKeeper(env) ? keeperFolders(env) : [];
  if (!folder || !isPrivate(folder)) return undefined;
  const path = socketIn(folder, env);
  const link: KeeperLink | undefined = await Link.connect(path);
  return link && { link, path };
}

export async function offerRun({ link, path }: RunningKeeper, run: OfferedRun, env: Environment): Promise<Offer> {
  link.send({
    type: "offer",
    run,
    env: withoutSecrets(env),
    cwd: process.cwd(),
    secrets: secretsKey(env),
    expires: expiry(),
  });
  const at = performance.now();
  await within(RIGHT_OF_WAY_MS, link.closed);
  return {
    async taken(signal): Promise<Taken | undefined> {
      const answer = new Promise<string | undefined>((resolve) => {
        link.on(TAKEN, (id) => resolve(id.toString()));
        void link.closed.then(resolve);
      });
      if (await isHeard(answer, signal)) {
        const id = await answer;
        return id === undefined ? undefined : { link, record: { id, at } };
      }
      link.close();
      signal.throwIfAborted();
      rmSync(path, { force: true });
      return undefined;
    },
  };
}
