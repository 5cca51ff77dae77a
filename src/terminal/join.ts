import { unlessAborted } from "../base/waiting.ts";
import { auditOperation, refuseIfRestricted } from "../safety/permits.ts";
import type { Context } from "../transport/context.ts";
import { connect, findTerminal, lastState } from "./client.ts";
import { type Ending, endedError, OUTPUT, type ViewerNotice, type ViewerRequest } from "./protocol.ts";

/** The human's window on a terminal. It sees all, not redacted, and what it types does not pass the gate. */
export interface Viewer {
  joined(send: (request: ViewerRequest) => void, leave: () => void): void;
  notice(notice: ViewerNotice): void;
  output(chunk: Buffer): void;
}

/** Lasts until the viewer leaves, which gives undefined, or the terminal ends. Only for a person's own front end. */
export async function joinTerminal(context: Context, name: string, viewer: Viewer): Promise<Ending | undefined> {
  const { project, caller } = context;
  const operation = "terminal attach";
  refuseIfRestricted(context, operation);
  const record = findTerminal(context, name);
  const link = await connect(record);
  if (!link) throw endedError(name, lastState(project.root, record).ended);
  const stay = async (): Promise<Ending | undefined> => {
    let hasLeft = false;
    let ended: Ending | undefined;
    link.onMessage((message) => {
      if (message.type === "state") ended = message.summary.ended ?? undefined;
      viewer.notice(message as ViewerNotice);
    });
    link.on(OUTPUT, (chunk) => viewer.output(chunk));
    link.send({ type: "join" });
    const leave = (): void => {
      hasLeft = true;
      link.close();
    };
    viewer.joined((request) => link.send(request), leave);
    await unlessAborted(link.closed, caller.signal).catch(leave);
    if (hasLeft) return undefined;
    ended ??= lastState(project.root, record).ended;
    if (ended.reason.endsWith("_lost")) throw endedError(name, ended);
    return ended;
  };
  return auditOperation(context, operation, (details) => {
    details.terminal = name;
    return stay();
  }).finally(() => link.close());
}
