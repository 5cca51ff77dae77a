import { type IncomingMessage, type RequestOptions, request } from "node:http";
import type { Duplex } from "node:stream";
import { hostOf, isLoopback } from "../../base/urls.ts";
import { VERSION } from "../../base/version.ts";

export interface HttpAnswer {
  status: number;
  /** Such as `503 Service Unavailable`. */
  statusLine: string;
  location: string | undefined;
  /** The start of the body of an error page. */
  body: string;
}

const MOST_BYTES = 128 * 1024;
const BODY_WAIT_MS = 200;

function headersFor(url: URL, host: string | undefined): Record<string, string> {
  const login = Buffer.from(unescape(`${url.username}:${url.password}`), "latin1").toString("base64");
  return {
    Host: host ?? url.host,
    "User-Agent": `remote-bridge/${VERSION}`,
    Accept: "*/*",
    ...((url.username || url.password) && { Authorization: `Basic ${login}` }),
    Connection: "close",
  };
}

function explain(error: Error): Error {
  const code = (error as NodeJS.ErrnoException).code ?? "";
  if (code === "HPE_HEADER_OVERFLOW") return new Error("the head is too long");
  if (code.startsWith("HPE_")) return new Error("the answer is not HTTP");
  return error.message === "socket hang up" ? new Error("the connection was closed with no answer") : error;
}

/** As much of an error page as comes in a moment, since one that never ends must still be reported. */
function startOf(response: IncomingMessage): Promise<string> {
  return new Promise((resolve) => {
    let body = "";
    const finish = (): void => resolve(body);
    setTimeout(finish, BODY_WAIT_MS);
    response.setEncoding("utf8").on("end", finish).on("error", finish);
    response.on("data", (text: string) => {
      body += text;
      if (body.length > MOST_BYTES) finish();
    });
  });
}

/** No certificate is made out to 127.0.0.1, and that traffic never leaves the server: only other hosts are verified. */
async function secure(socket: Duplex, url: URL, name: string | undefined): Promise<Duplex> {
  const { connect } = await import("node:tls");
  const host = hostOf(name === undefined ? url : new URL(`https://${name}`));
  const servername = /^[\d.]+$|:/.test(host) ? undefined : host;
  const secured = connect({ socket, host, servername, rejectUnauthorized: !isLoopback(url) });
  return new Promise((resolve, reject) => {
    socket.on("error", reject);
    secured.on("error", (error: Error) => reject(new Error(`TLS failed: ${error.message}`)));
    secured.on("close", () => reject(new Error("TLS failed: the connection was closed")));
    secured.on("secureConnect", () => resolve(secured));
  });
}

/** One GET over a connection that is already open. The caller closes it, and bounds the time. `host` replaces the name that is sent. */
export async function get(connection: Duplex, url: URL, host?: string): Promise<HttpAnswer> {
  const socket = url.protocol === "https:" ? await secure(connection, url, host) : connection;
  const response = await new Promise<IncomingMessage>((resolve, reject) => {
    const options: RequestOptions = {
      createConnection: () => socket,
      path: url.pathname + url.search,
      headers: headersFor(url, host),
      maxHeaderSize: MOST_BYTES,
      // Small servers end lines with a bare LF, and a check forwards nothing that this could smuggle.
      insecureHTTPParser: true,
    };
    request(options, resolve)
      .on("error", (error) => reject(explain(error)))
      .end();
  });
  const { statusCode: status = 0, statusMessage = "", headers } = response;
  const body = status >= 400 ? await startOf(response) : "";
  response.on("error", () => {});
  return { status, statusLine: `${status} ${statusMessage}`.trim(), location: headers.location, body };
}
