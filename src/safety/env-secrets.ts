import { posix } from "node:path";
import { parseDotenv } from "../base/dotenv.ts";
import { decodeText } from "../base/encoding.ts";
import { remotePath, sh } from "../base/shell.ts";
import { foldersOf } from "../config/folders.ts";
import { capture } from "../transport/capture.ts";
import type { Context } from "../transport/context.ts";
import type { RemoteProcess, Transport } from "../transport/transport.ts";
import { sourcesOf } from "./scripts/sources.ts";
import { learnSecrets } from "./secrets/known.ts";

const NAMES = [".env", ".env.local", ".env.production"];
const MAX_BYTES = 256 * 1024;
const PATIENCE_MS = 5000;

function learnFrom(text: string): void {
  learnSecrets(parseDotenv(text).map(({ name, value }) => [name, value]));
}

async function learnFromServer(context: Context): Promise<void> {
  const { live, shared } = foldersOf(context.target);
  const paths = [...new Set([live, shared])].flatMap((folder) =>
    NAMES.map((name) => remotePath(posix.join(folder, name))),
  );
  const boundary = crypto.randomUUID();
  const script = sh`for file in ${paths}; do [ ! -f "$file" ] || head -c ${MAX_BYTES} "$file"; printf %s ${boundary}; done`;
  const { stdout } = await capture(context, script);
  for (const part of stdout.toString("latin1").split(boundary)) learnFrom(decodeText(Buffer.from(part, "latin1")).text);
}

/** From now on, redaction hides the target's own secrets. Never fails: the other signs of a secret still hold. */
export function learnEnvSecrets(context: Context): Promise<unknown> {
  learnSecrets(Object.entries(context.target.env));
  learnFrom(sourcesOf(context.project.root, []).read(".env") ?? "");
  const patience = new Promise((resolve) => setTimeout(resolve, PATIENCE_MS).unref());
  return Promise.race([learnFromServer(context).catch(() => {}), patience]);
}

async function* after(ready: Promise<unknown>, stream: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  await ready;
  yield* stream;
}

/**
 * The same context, for work whose output will be redacted. The target's `.env` is read beside the first script, so it
 * costs no round trip of its own, and no output is handed on before its secrets are known.
 */
export function knowingSecrets(context: Context): Context {
  const { transport } = context;
  let ready: Promise<unknown> | undefined;
  const exec: Transport["exec"] = async (script, options): Promise<RemoteProcess> => {
    const remote = await transport.exec(script, options);
    ready ??= learnEnvSecrets(context);
    return {
      stdin: remote.stdin,
      stdout: after(ready, remote.stdout),
      stderr: after(ready, remote.stderr),
      exited: remote.exited,
      resize: (size) => remote.resize(size),
      release: () => remote.release?.(),
    };
  };
  return { ...context, transport: { ...transport, exec } };
}
