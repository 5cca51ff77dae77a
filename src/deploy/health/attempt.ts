import { EXIT } from "../../base/errors.ts";
import { isLoopback } from "../../base/urls.ts";
import type { HealthCheck } from "../../config/types.ts";
import { safeLines } from "../../logs/excerpt.ts";
import { commandScript } from "../../remote/command-script.ts";
import { relay } from "../../run/run.ts";
import { learnEnvSecrets } from "../../safety/env-secrets.ts";
import { auditCommand, type Permit } from "../../safety/permits.ts";
import { withPassword } from "../../sudo/served.ts";
import type { Context } from "../../transport/context.ts";
import type { HttpAnswer } from "./http.ts";

/** One try. It throws the reason when the service is not healthy. */
export type Attempt = (signal: AbortSignal) => Promise<void>;

/** A copy of the app on a port of its own. */
export interface Copy {
  /** How messages call it. */
  name: string;
  port: number;
  /** Its folder, unless that is the live one. */
  root: string | undefined;
}

/** Makes the tries. Gives the failure, if there is one. `shown` is how messages call the check. */
type Use<T> = (attempt: Attempt, shown: string) => Promise<T | undefined>;

interface Means {
  /** A `command:` needs one. */
  permit?: Permit | undefined;
  copy?: Copy | undefined;
  /** The answer to the first try of a `url`, where that was asked for ahead. */
  first?: Promise<HttpAnswer | undefined> | undefined;
}

const KEPT_OUTPUT_BYTES = 16_384;

/** A copy listens on the server itself, behind whatever proxy ends TLS, and still gets the name that visitors use. */
export function addressOf(
  check: { url: string; host?: string },
  port: number | undefined,
): { url: URL; host: string | undefined } {
  const url = new URL(check.url);
  if (port === undefined) return { url, host: check.host };
  const isDirect = isLoopback(url);
  const host = check.host ?? (isDirect ? undefined : url.host);
  if (!isDirect || url.port === "") url.protocol = "http:";
  if (!isDirect) url.hostname = "127.0.0.1";
  url.port = String(port);
  return { url, host };
}

async function withUrl<T>(
  context: Context,
  check: { url: string; host?: string },
  { copy, first }: Means,
  use: Use<T>,
): Promise<T | undefined> {
  const { shownUrl, urlCheck } = await import("./url-check.ts");
  const { url, host } = addressOf(check, copy?.port);
  const ask = urlCheck(context, url, host, first);
  let redirect: string | undefined;
  const attempt: Attempt = async (signal) => {
    redirect = await ask(signal);
  };
  const failure = await use(attempt, shownUrl(url));
  if (failure === undefined && redirect !== undefined) {
    const advice = "That may come from a proxy while the app is down. Check an address that the app itself answers.";
    context.caller.emit({
      type: "warning",
      message: `Only a redirect answered ${shownUrl(url)}: ${redirect}. ${advice}`,
    });
  }
  return failure;
}

/** The audit log gets one line for all the tries, with the last exit code. */
async function withCommand<T>(
  context: Context,
  permit: Permit,
  copy: Copy | undefined,
  use: Use<T>,
): Promise<T | undefined> {
  const script = commandScript(
    context.target,
    permit,
    copy && { root: copy.root, variables: { PORT: String(copy.port) } },
  );
  let failure: T | undefined;
  let exitCode = 0;
  let learnt: Promise<unknown> | undefined;
  const attempt: Attempt = async (signal) => {
    let output = Buffer.alloc(0);
    const keep = async (_stream: string, chunk: Uint8Array): Promise<void> => {
      output = Buffer.concat([output, chunk]).subarray(-KEPT_OUTPUT_BYTES);
    };
    exitCode = EXIT.timedOut;
    const remote = await withPassword(context, permit).transport.exec(script, { signal });
    remote.stdin.end();
    exitCode = await relay(remote, { output: keep });
    if (exitCode === 0) return;
    if (output.length > 0) learnt ??= learnEnvSecrets(context);
    await learnt;
    throw new Error([`exit code ${exitCode}`, ...safeLines(output.toString().trim()).slice(-10)].join("\n"));
  };
  await auditCommand(context, permit, async () => {
    failure = await use(attempt, `\`${safeLines(permit.command.trim())[0]}\``);
    return exitCode;
  });
  return failure;
}

export function withAttempt<T>(
  context: Context,
  check: HealthCheck,
  means: Means,
  use: Use<T>,
): Promise<T | undefined> {
  if ("url" in check) return withUrl(context, check, means, use);
  return withCommand(context, means.permit as Permit, means.copy, use);
}
