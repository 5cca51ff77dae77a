import { sh } from "../base/shell.ts";
import type { RemoteFolder } from "../sync/remote/remote-folder.ts";

/** Notes where the logs end now, and gives a way to show what they have gained since. */
export async function watchLogs({ context, session }: RemoteFolder): Promise<() => Promise<void>> {
  if (context.target.logs.length === 0) return async () => {};
  const { feedBackLogs, logPositionScript } = await import("../logs/logs.ts");
  const script = sh`(cd; ${logPositionScript(context.target)}
) </dev/null`;
  const position = session
    .send(script)()
    .then(
      ({ stdout }) => stdout.toString(),
      () => undefined,
    );
  return async () => feedBackLogs(context, await position);
}
