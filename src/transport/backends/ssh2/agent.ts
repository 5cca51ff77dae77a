import { connect } from "node:net";
import { within } from "../../../base/waiting.ts";
import { wireStrings } from "../../ssh/keys.ts";

const REQUEST_IDENTITIES = Buffer.of(0, 0, 0, 1, 11);
const IDENTITIES_ANSWER = 12;
const ANSWER_MS = 10_000;

export interface AgentKey {
  key: Buffer;
  comment: string;
}

/** All of an agent's keys, where ssh2 would hide those that it cannot use. Undefined when it does not answer. */
export async function agentKeys(path: string): Promise<AgentKey[] | undefined> {
  const socket = connect({ path }, () => socket.write(REQUEST_IDENTITIES));
  const answered = new Promise<Buffer | undefined>((resolve) => {
    let received = Buffer.alloc(0);
    socket.on("data", (chunk: Buffer) => {
      received = Buffer.concat([received, chunk]);
      if (received.length > 4 && received.length >= 4 + received.readUInt32BE(0)) resolve(received);
    });
    socket.on("error", () => resolve(undefined)).on("close", () => resolve(undefined));
  });
  const answer = await within(ANSWER_MS, answered);
  socket.destroy();
  if (answer?.[4] !== IDENTITIES_ANSWER) return undefined;
  const strings = wireStrings(answer.subarray(9), Number.POSITIVE_INFINITY);
  return strings.flatMap((key, index) => (index % 2 === 0 ? { key, comment: String(strings[index + 1] ?? "") } : []));
}
