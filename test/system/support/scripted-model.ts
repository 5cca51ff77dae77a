import { appendFileSync } from "node:fs";

/** One reply of the model. `cut` ends it at the output limit, and `status` makes it an HTTP error from then on. */
export interface Turn {
  text?: string;
  tool?: string;
  /** For a client that offers an MCP server's tools in one. */
  namespace?: string;
  args?: object;
  /** For a tool that takes plain text instead of arguments. */
  input?: string;
  cut?: boolean;
  status?: number;
}

function* anthropicEvents({ text, tool, args, cut }: Turn, id: string) {
  const usage = { input_tokens: 1, output_tokens: 1 };
  const message = { id, type: "message", role: "assistant", model: "scripted", content: [], stop_reason: null, usage };
  yield { type: "message_start", message };
  const blocks = [
    text && [
      { type: "text", text: "" },
      { type: "text_delta", text },
    ],
    tool && [
      { type: "tool_use", id: `toolu_${id}`, name: tool, input: {} },
      { type: "input_json_delta", partial_json: JSON.stringify(args) },
    ],
  ].filter(Boolean);
  for (const [index, [content_block, delta]] of blocks.entries()) {
    yield { type: "content_block_start", index, content_block };
    yield { type: "content_block_delta", index, delta };
    yield { type: "content_block_stop", index };
  }
  yield { type: "message_delta", delta: { stop_reason: tool ? "tool_use" : cut ? "max_tokens" : "end_turn" }, usage };
  yield { type: "message_stop" };
}

function* responsesEvents({ text, tool, namespace, args, input }: Turn, id: string) {
  const done = (item: object) => ({ type: "response.output_item.done", item });
  yield { type: "response.created", response: { id } };
  if (text) yield done({ type: "message", id, role: "assistant", content: [{ type: "output_text", text }] });
  if (input) yield done({ type: "custom_tool_call", call_id: id, name: tool, input });
  else if (tool)
    yield done({ type: "function_call", call_id: id, name: tool, namespace, arguments: JSON.stringify(args) });
  yield { type: "response.completed", response: { id, usage: { input_tokens: 1, output_tokens: 1, total_tokens: 2 } } };
}

function* chatEvents({ text = "", tool, args, cut }: Turn, id: string) {
  const chunk = (choice: object) => ({ id, created: 1, model: "scripted", choices: [{ index: 0, ...choice }] });
  const call = { index: 0, id, type: "function", function: { name: tool, arguments: JSON.stringify(args) } };
  yield chunk({ delta: { role: "assistant", content: text, tool_calls: tool && [call] } });
  yield chunk({ delta: {}, finish_reason: tool ? "tool_calls" : cut ? "length" : "stop" });
}

function* geminiEvents({ text, tool, args, cut }: Turn) {
  const parts = [text && { text }, tool && { functionCall: { name: tool, args } }].filter(Boolean);
  yield {
    candidates: [{ content: { role: "model", parts }, finishReason: cut ? "MAX_TOKENS" : "STOP" }],
    usageMetadata: { promptTokenCount: 1, candidatesTokenCount: 1, totalTokenCount: 2 },
  };
}

const WIRE_FORMATS = { "/messages": anthropicEvents, "/responses": responsesEvents, "/chat/": chatEvents };

/** Serves the turns in order, in the format that the path asks for. A request with no tools, such as for a title, gets "ok". */
export function serveModel(port: number, turns: Turn[], onRequest?: (body: string) => void) {
  let served = 0;
  return Bun.serve({
    hostname: "127.0.0.1",
    port,
    async fetch(request) {
      const path = new URL(request.url).pathname;
      if (request.method !== "POST") return Response.json({}, { status: 404 });
      if (/count/i.test(path)) return Response.json({ input_tokens: 1, totalTokens: 1 });
      const body = await request.text();
      const offersTools = /"tools":\s*\[\s*\{/.test(body);
      if (offersTools) onRequest?.(body);
      const turn = (offersTools && (turns[0]?.status ? turns[0] : turns.shift())) || { text: "ok" };
      if (turn.status) {
        const error = { type: "invalid_request_error", code: turn.status, message: turn.text };
        return Response.json({ type: "error", error }, { status: turn.status });
      }
      const format = Object.entries(WIRE_FORMATS).find(([part]) => path.includes(part))?.[1] ?? geminiEvents;
      const events = [...format(turn, `reply_${++served}`)];
      if (path.includes(":generateContent")) return Response.json(events[0]);
      const stream = events.map(
        (event) => `${event.type ? `event: ${event.type}\n` : ""}data: ${JSON.stringify(event)}\n\n`,
      );
      if (format === chatEvents) stream.push("data: [DONE]\n\n");
      return new Response(stream.join(""), { headers: { "content-type": "text/event-stream" } });
    },
  });
}

// As a program: PORT TURNS_FILE COMMAND... serves the model for as long as the command runs, and logs its requests.
if (import.meta.main) {
  const [port, turnsFile, ...command] = process.argv.slice(2);
  serveModel(Number(port), await Bun.file(turnsFile).json(), (body) =>
    appendFileSync(`${turnsFile}.requests`, `${JSON.stringify(JSON.parse(body))}\n`),
  );
  process.exit(await Bun.spawn(command, { stdio: ["inherit", "inherit", "inherit"] }).exited);
}
