import { Client as ClientV2, StreamableHTTPClientTransport as HttpV2 } from "@modelcontextprotocol/client";
import { StdioClientTransport as TransportV2 } from "@modelcontextprotocol/client/stdio";
import { Client as ClientV1 } from "@modelcontextprotocol/sdk/client/index.js";
import { StdioClientTransport as TransportV1 } from "@modelcontextprotocol/sdk/client/stdio.js";
import { StreamableHTTPClientTransport as HttpV1 } from "@modelcontextprotocol/sdk/client/streamableHttp.js";
import { ElicitRequestSchema, ListRootsRequestSchema } from "@modelcontextprotocol/sdk/types.js";
import { BINARY } from "../../scripts/compile.ts";
import { afterTest } from "./cleanup.ts";
import { openTerminal } from "./terminal.ts";
import { waitFor } from "./wait.ts";
import type { Workspace } from "./workspace.ts";

export const RUN = { action: "accept", content: { choice: "run" } };
export const SKIP = { action: "accept", content: { choice: "skip" } };

export interface McpOptions {
  /** `2.x` speaks protocol 2026-07-28. */
  kind?: "1.x" | "2.x" | "raw";
  /** Answers the server's forms. Without it, the client cannot ask. */
  elicit?: (form: { message: string; requestedSchema: object }) => unknown;
  /** Folders that the client has open. A test may change the list later. */
  roots?: string[];
  /** A running server, in place of one on stdio. */
  http?: { url: string; token: string };
  args?: string[];
  env?: Record<string, string>;
  cwd?: string;
}

const resultOf = (result) => ({ text: result.content[0].text as string, isError: result.isError === true });

/** The server's process, spoken to in plain JSON-RPC. Any line on its stdout that is not JSON fails the test. */
export function rawServer(workspace: Workspace, { args = [], env, cwd }: McpOptions = {}) {
  const server = workspace.start(["mcp", ...args], { input: true, env, cwd });
  const messages = () =>
    server
      .stdout()
      .split("\n")
      .slice(0, -1)
      .map((line) => JSON.parse(line));
  const send = (message: object) => server.child.stdin.write(`${JSON.stringify({ jsonrpc: "2.0", ...message })}\n`);
  let lastId = 0;
  const request = async (method: string, params: object = {}) => {
    const id = ++lastId;
    send({ id, method, params });
    const response = await waitFor(
      () => messages().find((message) => message.id === id && !message.method),
      () => `a response to ${method}:\n${server.stdout()}${server.stderr()}`,
    );
    return response.result ?? Promise.reject(new Error(JSON.stringify(response.error)));
  };
  const initialize = async (protocolVersion = "2024-11-05") => {
    const clientInfo = { name: "raw-client", version: "1" };
    const result = await request("initialize", { protocolVersion, capabilities: {}, clientInfo });
    send({ method: "notifications/initialized" });
    return result;
  };
  return { ...server, messages, send, request, initialize };
}

/** Starts `mcp --http` on a free port. */
export async function serveOverHttp(workspace: Workspace, env?: Record<string, string>) {
  const server = workspace.start(["mcp", "--http", "0", "--json"], { env });
  await server.shows("}\n");
  return { ...server, ...JSON.parse(server.stdout()) };
}

/** A real MCP client, connected to the compiled binary. */
export async function connectMcp(workspace: Workspace, options: McpOptions = {}) {
  const { kind = "2.x", elicit, roots, http, args = [], env, cwd = workspace.project.root } = options;
  if (kind === "raw") {
    const server = rawServer(workspace, options);
    await server.initialize();
    return {
      tools: async () => (await server.request("tools/list")).tools,
      call: async (name: string, input: object = {}, _options?: object) =>
        resultOf(await server.request("tools/call", { name, arguments: input })),
      close: () => server.child.stdin.end() && server.finished,
    };
  }
  const info = { name: `client-${kind}`, version: "1" };
  const capabilities = { ...(elicit && { elicitation: {} }), ...(roots && { roots: { listChanged: true } }) };
  const isV1 = kind === "1.x";
  const versionNegotiation = { mode: { pin: "2026-07-28" } };
  const client = isV1 ? new ClientV1(info, { capabilities }) : new ClientV2(info, { capabilities, versionNegotiation });
  if (elicit)
    client.setRequestHandler(isV1 ? ElicitRequestSchema : "elicitation/create", ({ params }) => elicit(params));
  let rootsRequests = 0;
  if (roots) {
    client.setRequestHandler(isV1 ? ListRootsRequestSchema : "roots/list", () => {
      rootsRequests++;
      return { roots: roots.map((folder) => ({ uri: Bun.pathToFileURL(folder).href })) };
    });
  }
  const launch = { command: BINARY, args: ["mcp", ...args], cwd, env: { ...workspace.env, ...env } };
  const requestInit = { headers: { authorization: `Bearer ${http?.token}` } };
  if (http) await client.connect(new (isV1 ? HttpV1 : HttpV2)(new URL(http.url), { requestInit }));
  else await client.connect(isV1 ? new TransportV1(launch) : new TransportV2(launch));
  afterTest(() => client.close());
  return {
    tools: async () => (await client.listTools()).tools,
    async call(name: string, input: object = {}, requestOptions?: object) {
      const rest = isV1 ? [undefined, requestOptions] : [requestOptions];
      return resultOf(await client.callTool({ name, arguments: input }, ...rest));
    },
    timesAskedForRoots: () => rootsRequests,
    tellOfRoots: () => client.sendRootsListChanged(),
    close: () => client.close(),
  };
}

export function approvalId({ text }: { text: string }) {
  const id = /remote-bridge approve (\w+)/.exec(text)?.[1];
  if (!id) throw new Error(`No approval line in:\n${text}`);
  return id;
}

/** Answers the request in `result` on a real terminal, and gives what the terminal showed. */
export async function answerOnTerminal(workspace: Workspace, result: { text: string }, typed = "y") {
  const terminal = openTerminal(workspace, `remote-bridge approve ${approvalId(result)}`);
  await terminal.shows("[y/N]");
  terminal.type(typed);
  return { code: await terminal.exitCode(), screen: terminal.screen() };
}

/** The arguments of the `job_status` call that a result spells out. */
export function nextJobCall({ text }: { text: string }) {
  const json = /call job_status with (\{.*\})/.exec(text)?.[1];
  if (!json) throw new Error(`No job to go on with in:\n${text}`);
  return JSON.parse(json);
}
