import type { Socket } from "node:net";
import { within } from "../base/waiting.ts";
import type { Address } from "./forwards.ts";

const REQUEST_MS = 10_000;
const LONGEST_TEXT = 255;
const CONNECT = 1;
const NO_AUTHENTICATION = 0;
const NO_METHOD = 0xff;
const STATUS = { granted: 0, unreachable: 4, badCommand: 7, badAddress: 8 };
const STATUS_4 = { granted: 0x5a, refused: 0x5b };

export interface SocksRequest extends Address {
  /** What tells the client whether the connection was made. */
  reply(granted: boolean): Buffer;
}

/** Reads no more than that, since a client may send its data right behind its request. */
function read(client: Socket, bytes: number): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const attempt = (): void => {
      const chunk: Buffer | null = bytes === 0 ? Buffer.alloc(0) : client.read(bytes);
      if (!chunk && !client.readableEnded && !client.destroyed) return;
      for (const event of ["readable", "end", "close"]) client.off(event, attempt);
      if (chunk?.length === bytes) resolve(chunk);
      else reject(new Error("the request was cut short"));
    };
    for (const event of ["readable", "end", "close"]) client.on(event, attempt);
    attempt();
  });
}

async function readCounted(client: Socket): Promise<Buffer> {
  return read(client, (await read(client, 1)).readUInt8());
}

async function readTerminated(client: Socket): Promise<string> {
  for (let text = ""; text.length <= LONGEST_TEXT; ) {
    const character = (await read(client, 1)).toString("latin1");
    if (character === "\0") return text;
    text += character;
  }
  throw new Error(`a name is longer than ${LONGEST_TEXT} bytes`);
}

function refuse(client: Socket, reply: Buffer, why: string): never {
  client.end(reply);
  throw new Error(why);
}

const reply5 = (status: number): Buffer => Buffer.of(5, status, 0, 1, 0, 0, 0, 0, 0, 0);

async function readVersion5(client: Socket): Promise<SocksRequest> {
  if (!(await readCounted(client)).includes(NO_AUTHENTICATION))
    refuse(client, Buffer.of(5, NO_METHOD), "it insists on a login");
  client.write(Buffer.of(5, NO_AUTHENTICATION));
  const [, command, , kind] = await read(client, 4);
  let host: string;
  if (kind === 1) host = (await read(client, 4)).join(".");
  else if (kind === 3) host = (await readCounted(client)).toString("latin1");
  else if (kind === 4) host = (await read(client, 16)).toString("hex").replace(/.{4}(?!$)/g, "$&:");
  else refuse(client, reply5(STATUS.badAddress), "its address is of an unknown kind");
  const port = (await read(client, 2)).readUInt16BE();
  if (command !== CONNECT) refuse(client, reply5(STATUS.badCommand), "only CONNECT is served");
  return { host, port, reply: (granted) => reply5(granted ? STATUS.granted : STATUS.unreachable) };
}

async function readVersion4(client: Socket): Promise<SocksRequest> {
  const head = await read(client, 7);
  const reply = (granted: boolean): Buffer =>
    Buffer.of(0, granted ? STATUS_4.granted : STATUS_4.refused, 0, 0, 0, 0, 0, 0);
  await readTerminated(client);
  const address = head.subarray(3).join(".");
  // In 4a, this address says that a name follows the user's.
  const host = /^0\.0\.0\.[1-9]/.test(address) ? await readTerminated(client) : address;
  if (head[0] !== CONNECT) refuse(client, reply(false), "only CONNECT is served");
  return { host, port: head.readUInt16BE(1), reply };
}

async function readRequest(client: Socket): Promise<SocksRequest> {
  const [version] = await read(client, 1);
  if (version !== 4 && version !== 5) throw new Error("it does not speak SOCKS");
  const request = await (version === 5 ? readVersion5(client) : readVersion4(client));
  // The name goes into an argument of `ssh`, where other characters have a meaning.
  if (!/^[\w:][\w.:%-]*$/.test(request.host) || request.port === 0)
    refuse(client, request.reply(false), "it names no host and port");
  return request;
}

/** Reads where a client of SOCKS 4, 4a or 5 wants to go. Throws, with the reason, for one that cannot be served. */
export async function readSocksRequest(client: Socket): Promise<SocksRequest> {
  const request = await within(REQUEST_MS, readRequest(client));
  if (!request) throw new Error(`it sent no request within ${REQUEST_MS / 1000} s`);
  return request;
}
