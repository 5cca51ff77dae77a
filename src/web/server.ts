import type { Server } from "bun";
import { BridgeError, errnoOf, messageOf } from "../base/errors.ts";
import { within } from "../base/waiting.ts";
import { LOOPBACK } from "../transport/join-streams.ts";
import { Access, isFromHere, securityHeaders } from "./access.ts";
import { bundlePage } from "./bundle.ts";
import { Connection, type Settings } from "./connection.ts";

const LONGEST_MESSAGE = 256 * 1024;
const MOST_UNSENT_BYTES = 16 << 20;
const STOP_MS = 10_000;

const { script, style } = bundlePage();
const ICON = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 32 32"><rect width="32" height="32" rx="8" fill="#4456d6"/><path d="M6 22v-3a10 9 0 0 1 20 0v3M6 19h20M12.5 19v-8m7 8v-8" fill="none" stroke="#fff" stroke-width="2.2" stroke-linecap="round"/></svg>`;
const FILES = new Map([
  ["/page.js", { type: "text/javascript", body: script }],
  ["/page.css", { type: "text/css", body: style }],
  ["/icon.svg", { type: "image/svg+xml", body: ICON }],
]);

export interface Page {
  port: number;
  url: string;
  oneTimeUrl(): string;
  /** After the signal has aborted, and the calls have ended. */
  stopped: Promise<void>;
}

function document(token: string, nonce: string): string {
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>remote-bridge</title>
<link rel="icon" href="/icon.svg?token=${token}">
<link rel="stylesheet" href="/page.css?token=${token}">
<script defer nonce="${nonce}" src="/page.js?token=${token}"></script>
</head>
<body><noscript>This page needs JavaScript.</noscript></body>
</html>`;
}

function plain(status: number, text: string, headers: Record<string, string> = {}): Response {
  return new Response(`${text}\n`, { status, headers: { ...securityHeaders(), ...headers } });
}

/** Every request comes through here. Bun's `routes` would be served before the checks. */
function respond(
  request: Request,
  server: Server<Connection>,
  access: Access,
  connect: () => Connection,
): Response | undefined {
  if (!isFromHere(request, server.port ?? 0)) return plain(403, "This page answers only to itself, on this machine.");
  const { pathname, searchParams, host } = new URL(request.url);
  if (access.redeems(searchParams.get("ticket"))) return plain(303, "", { location: `/?token=${access.token}` });
  if (!access.admits(searchParams.get("token"))) {
    return plain(401, "Open the whole address that `remote-bridge ui` printed. It changes with every start.");
  }
  if (request.method !== "GET") return plain(405, "Only GET is served.", { allow: "GET" });
  if (pathname === "/socket") {
    return server.upgrade(request, { data: connect() }) ? undefined : plain(400, "This is a websocket.");
  }
  const nonce = crypto.randomUUID();
  const file = pathname === "/" ? { type: "text/html", body: document(access.token, nonce) } : FILES.get(pathname);
  if (!file) return plain(404, "There is no such page.");
  const headers = { ...securityHeaders({ host, nonce }), "content-type": `${file.type}; charset=utf-8` };
  return new Response(file.body, { headers });
}

export function servePage(port: number, settings: Settings): Page {
  const access = new Access();
  const calls = new Set<Promise<unknown>>();
  let server: Server<Connection>;
  try {
    server = Bun.serve<Connection>({
      hostname: LOOPBACK,
      port,
      development: false,
      maxRequestBodySize: 1024,
      fetch: (request, own) => respond(request, own, access, () => new Connection(settings, calls)),
      error: () => plain(400, "That request cannot be read."),
      websocket: {
        maxPayloadLength: LONGEST_MESSAGE,
        // A page that cannot keep up is dropped. It connects again, and starts from the present.
        backpressureLimit: MOST_UNSENT_BYTES,
        closeOnBackpressureLimit: true,
        open: (socket) => socket.data.open(socket),
        message: (socket, message) => socket.data.receive(String(message)),
        close: (socket) => socket.data.close(),
      },
    });
  } catch (error) {
    const cause = errnoOf(error) === "EADDRINUSE" ? "it is in use" : messageOf(error);
    const hint = "Choose another with --port, or leave that out to get a free one.";
    throw new BridgeError(`Cannot listen on port ${port}: ${cause}.`, { code: "listen_failed", hint });
  }
  const origin = `http://${LOOPBACK}:${server.port}`;
  const stopped = new Promise((resolve) => settings.signal.addEventListener("abort", resolve)).then(async () => {
    await within(STOP_MS, Promise.allSettled(calls));
    void server.stop(true);
  });
  return {
    port: server.port ?? port,
    url: `${origin}/?token=${access.token}`,
    oneTimeUrl: () => `${origin}/?ticket=${access.issueTicket()}`,
    stopped,
  };
}
