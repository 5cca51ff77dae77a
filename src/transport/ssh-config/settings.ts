import { hostname, userInfo } from "node:os";
import { join } from "node:path";
import { type Environment, homeOf } from "../destination.ts";
import type { Directive } from "./config-file.ts";

const CUMULATIVE = new Set(["identityfile", "certificatefile", "sendenv"]);
const PROXIES = ["proxycommand", "proxyjump"];
const OLD_NAMES = new Map([
  ["challengeresponseauthentication", "kbdinteractiveauthentication"],
  ["skeyauthentication", "kbdinteractiveauthentication"],
  ["tisauthentication", "kbdinteractiveauthentication"],
  ["dsaauthentication", "pubkeyauthentication"],
  ["identityfile2", "identityfile"],
  ["protocolkeepalives", "serveraliveinterval"],
]);

let account: string | undefined;

function localUser(env: Environment): string {
  try {
    account ??= userInfo().username;
    return account;
  } catch {
    // A container may run under a uid that has no name.
    return env.USER ?? env.LOGNAME ?? "root";
  }
}

/** What ssh_config says about one host. As in `ssh`, the first value of each keyword wins. */
export class Settings {
  readonly values: Record<string, string[]> = Object.create(null);
  /** A `Match` condition that only OpenSSH can judge. */
  unknownCondition: string | undefined;
  /** Whether `values` are all that `ssh -G` printed, rather than what our reader found. */
  isFromSsh = false;
  /** Whether a `Match exec` ran. */
  ranCommand = false;
  /** Whether the same files may give other settings on the next call. */
  mayChange = false;

  constructor(
    readonly alias: string,
    readonly env: Environment,
  ) {}

  set({ keyword: written, args, rest }: Pick<Directive, "keyword" | "args" | "rest">): void {
    const keyword = OLD_NAMES.get(written) ?? written;
    const known = this.values[keyword];
    if (CUMULATIVE.has(keyword)) this.values[keyword] = [...new Set([...(known ?? []), ...args])];
    else if (known || (PROXIES.includes(keyword) && PROXIES.some((proxy) => this.values[proxy]))) return;
    else this.values[keyword] = keyword === "proxycommand" ? [rest] : args;
  }

  /** Undefined for `none` too. */
  text(keyword: string): string | undefined {
    const value = this.values[keyword]?.[0];
    return value?.toLowerCase() === "none" ? undefined : value;
  }

  flag(keyword: string, byDefault = false): boolean {
    const value = this.values[keyword]?.[0];
    return value === undefined ? byDefault : !/^(no|false|off|none)$/i.test(value);
  }

  /** A time such as `30` or `1m30s`. Undefined for 0, which means "not set". */
  seconds(keyword: string): number | undefined {
    const units: Record<string, number> = { m: 60, h: 3600, d: 86_400, w: 604_800 };
    const parts = [...(this.text(keyword) ?? "").toLowerCase().matchAll(/(\d+)([mhdw]?)/g)];
    return parts.reduce((sum, [, count, unit = ""]) => sum + Number(count) * (units[unit] ?? 1), 0) || undefined;
  }

  get localUser(): string {
    return localUser(this.env);
  }

  get hostname(): string {
    const name = this.text("hostname")?.replace(/%[h%]/g, (token) => (token === "%h" ? this.alias : "%")) ?? this.alias;
    return name.includes(":") ? name : name.toLowerCase();
  }

  get port(): number {
    return Number(this.text("port")?.replace(/^ssh$/, "22") ?? 22);
  }

  get user(): string {
    return this.values.user?.[0] ?? this.localUser;
  }

  /** Fills in `%h` and its like. */
  expand(text: string): string {
    const tokens: Record<string, () => string> = {
      "%": () => "%",
      C: () => new Bun.CryptoHasher("sha1").update(this.expand("%l%h%p%r")).digest("hex"),
      d: () => homeOf(this.env),
      h: () => this.hostname,
      i: () => String(process.getuid?.() ?? 0),
      j: () => this.text("proxyjump") ?? "",
      k: () => this.text("hostkeyalias") ?? this.alias,
      L: () => hostname().replace(/\..*/, ""),
      l: hostname,
      n: () => this.alias,
      p: () => String(this.port),
      r: () => this.user,
      u: () => this.localUser,
    };
    return text.replace(/%(.)/g, (token, letter: string) => tokens[letter]?.() ?? token);
  }

  /** As `expand`, with `${NAME}` too. */
  expandVariables(text: string): string {
    return this.expand(text).replace(/\$\{(\w+)\}/g, (_, name: string) => this.env[name] ?? "");
  }

  /** As `expandVariables`, with `~` too. */
  expandPath(path: string): string {
    const filled = this.expandVariables(path);
    const tilde = /^~([^/\\]*)/.exec(filled);
    const isOwn = tilde && (tilde[1] === "" || tilde[1] === this.localUser);
    return isOwn ? join(homeOf(this.env), filled.slice(tilde[0].length)) : filled;
  }
}
