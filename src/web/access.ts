import { timingSafeEqual } from "node:crypto";

const TICKET_MS = 60_000;

/** Redaction knows the prefix. */
function newSecret(): string {
  return `rbui_${Buffer.from(crypto.getRandomValues(new Uint8Array(24))).toString("hex")}`;
}

function isSame(given: string | null, secret: string): boolean {
  const [left, right] = [Buffer.from(given ?? ""), Buffer.from(secret)];
  return left.length === right.length && timingSafeEqual(left, right);
}

/**
 * Who may use the page, or MCP over HTTP. The token is in memory only. It is no cookie, which every port of 127.0.0.1
 * would be sent.
 */
export class Access {
  private ticket: { secret: string; until: number } | undefined;

  constructor(readonly token = newSecret()) {}

  /** Stands for the token once: a browser is given its address as an argument, which other processes can read. */
  issueTicket(): string {
    this.ticket = { secret: newSecret(), until: Date.now() + TICKET_MS };
    return this.ticket.secret;
  }

  redeems(given: string | null): boolean {
    if (!this.ticket || !isSame(given, this.ticket.secret)) return false;
    const { until } = this.ticket;
    this.ticket = undefined;
    return Date.now() < until;
  }

  admits(given: string | null): boolean {
    return isSame(given, this.token);
  }
}

/** False for another site's page, and for another name that was pointed at this machine. A websocket needs an Origin. */
export function isFromHere({ headers }: Request, port: number): boolean {
  const [host, origin] = [headers.get("host")?.toLowerCase(), headers.get("origin")];
  const isOurs = ["127.0.0.1", "localhost"].some((name) => host === new URL(`http://${name}:${port}`).host);
  return isOurs && (origin === null ? !headers.has("upgrade") : origin === `http://${host}`);
}

/** The nonce is for the styles that the terminal emulator writes. */
export function securityHeaders(own?: { host: string; nonce: string }): Record<string, string> {
  const sources = own
    ? ["script-src 'self'", `style-src 'self' 'nonce-${own.nonce}'`, "img-src 'self'", `connect-src ws://${own.host}`]
    : [];
  const limits = ["base-uri 'none'", "form-action 'none'", "frame-ancestors 'none'"];
  const policy = ["default-src 'none'", ...sources, ...limits, "require-trusted-types-for 'script'"];
  return {
    "content-security-policy": policy.join("; "),
    "cache-control": "no-store",
    "referrer-policy": "no-referrer",
    "x-content-type-options": "nosniff",
    "cross-origin-opener-policy": "same-origin",
    "cross-origin-resource-policy": "same-origin",
  };
}
