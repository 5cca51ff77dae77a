import { unlessAborted, within } from "../../base/waiting.ts";
import type { Destination } from "../destination.ts";
import { connectionError } from "../errors.ts";
import { type Login, PERSON_SECONDS } from "../login.ts";
import { startChild } from "../pool/child.ts";
import { Conversation } from "../ssh/conversation.ts";

/** How long output may follow a program's end. A browser that it started can hold the pipes for good. */
const LINGER_MS = 200;

export interface Surroundings extends Pick<Destination, "cwd" | "env"> {
  login: Login;
}

/** Runs a program that settles ssh_config. With `mayAsk`, it may be a `Match exec` that logs the user in somewhere. */
export async function runAttended(
  command: string[],
  { cwd, env, login }: Surroundings,
  mayAsk: boolean,
): Promise<{ exitCode: number | undefined; stdout: string }> {
  const child = startChild(command, { cwd, env, mayAsk });
  const conversation = new Conversation(login, child.terminal);
  const chunks: Buffer[] = [];
  const read = new Promise((resolve) => child.stdout.on("data", (chunk) => chunks.push(chunk)).on("end", resolve));
  child.stderr?.on("data", (chunk) => conversation.hear(String(chunk)));
  child.stdin.end();
  try {
    const exited = child.exitCode.then((exitCode) => ({ exitCode }));
    const end = await unlessAborted(within(PERSON_SECONDS * 1000, exited), login.signal);
    // Taking that for "no match" could lead to another server.
    if (!end) {
      const message = `Reading ssh_config did not end within ${PERSON_SECONDS} s.`;
      throw connectionError("ssh_config", message, "Check its `Match exec` commands with `ssh -G HOST`.");
    }
    await within(LINGER_MS, read);
    return { ...end, stdout: Buffer.concat(chunks).toString() };
  } finally {
    conversation.end("succeeded");
    child.kill();
    child.close();
  }
}
