import { type CallToolResult, type InputRequiredResult, Server } from "@modelcontextprotocol/server";
import type { LogsShown } from "../base/caller.ts";
import { VERSION } from "../base/version.ts";
import { BackgroundCalls } from "./background.ts";
import { type Peer, type Settings, type Shared, ToolCall, textResult } from "./call.ts";
import type { Leg } from "./exchange.ts";
import { failureText } from "./failure.ts";
import type { Offer } from "./offer.ts";
import { clean } from "./output/clean.ts";
import { RateLimits } from "./rate-limit.ts";
import { Roots } from "./roots.ts";
import type { Tool } from "./tool.ts";

/** The calls of one process, from one client or several. They may overlap. */
export class McpSession {
  private readonly running = new Set<ToolCall>();
  private readonly shared: Shared;
  /** For modern clients, which have no connection to keep it by. */
  private readonly logsShown: LogsShown = new Map();

  constructor(
    settings: Settings,
    private readonly offer: Offer,
  ) {
    const background = new BackgroundCalls((tool) => offer.nameOf(tool));
    this.shared = { settings, background, rateLimits: new RateLimits() };
  }

  /** On the SDK's low-level server, since its tool registry rejects the loose arguments that models send. */
  createServer(isModern: boolean): Server {
    const info = { name: "remote-bridge", version: VERSION };
    const server = new Server(info, { capabilities: { tools: {} }, instructions: this.offer.instructions });
    const roots = new Roots(!isModern);
    const logsShown: LogsShown = isModern ? this.logsShown : new Map();
    if (!isModern) server.setNotificationHandler("notifications/roots/list_changed", () => roots.changed());
    server.setRequestHandler("tools/list", () => ({ tools: this.offer.listing() }));
    server.setRequestHandler("tools/call", ({ params }, context) =>
      this.answer(params.name, params.arguments ?? {}, { context, server, isModern }, { roots, logsShown }),
    );
    return server;
  }

  async idle(): Promise<void> {
    await Promise.all([...this.running].map((call) => call.finished));
  }

  cancelAll(): void {
    for (const call of this.running) call.cancel();
  }

  private async answer(
    name: string,
    given: Record<string, unknown>,
    leg: Leg,
    peer: Peer,
  ): Promise<CallToolResult | InputRequiredResult> {
    let tool: Tool;
    try {
      tool = this.offer.find(name);
    } catch (error) {
      return textResult(clean(failureText(error)), true);
    }
    // A response with a stale or invented requestState answers nothing: it starts a new call, which asks anew.
    const waiting = [...this.running].filter((call) => call.isWaitingAs(tool, given));
    const earlier = waiting.find((call) => call.exchange.expects(leg));
    if (earlier) return earlier.answer(leg);
    // A client that starts over has dropped its form, whose call may be holding the target's lock.
    if (leg.context.mcpReq.inputResponses === undefined) for (const call of waiting) call.cancel();
    const call = new ToolCall(tool, given, leg, peer, this.shared);
    this.running.add(call);
    void call.finished.then(() => this.running.delete(call));
    return call.answer(leg);
  }
}
