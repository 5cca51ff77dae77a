import { existsSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { sh } from "../../../base/shell.ts";
import { unlessAborted, within } from "../../../base/waiting.ts";
import { workFolder } from "../../destination.ts";
import type { Login } from "../../login.ts";
import { type Child, startChild } from "../../pool/child.ts";
import { scratchFolder } from "../../runtime.ts";
import { Askpass } from "../../ssh/askpass.ts";
import { Conversation, yieldingTerminal } from "../../ssh/conversation.ts";
import { Deadline } from "../../ssh/deadline.ts";
import { connectTimedOut } from "../../ssh/failures.ts";
import { knownKeys, prepareToAppend } from "../../ssh/known-hosts.ts";
import { addressArguments } from "../../ssh-config/ask-ssh.ts";
import { type Hop, hopsOf, type Route } from "../../ssh-config/route.ts";
import type { ExecOptions } from "../../transport.ts";
import { configText } from "./config.ts";
import { explainFailure } from "./failure.ts";
import { canLogPackets, LOG_PACKETS } from "./keepalives.ts";

const POLL_MS = 5;
/** What we asked it to log, and the source position that this puts before its ordinary messages. */
const LOGGED = /debug\d: packet\.c:.*\r?\n|packet\.c:\S+ \(pid=\d+\): /g;
const ADDED_HOST = /Warning: Permanently added '([^']+)'.*\r?\n/g;

/** An `ssh` that holds the connection, for other `ssh` processes to use through its socket. */
export interface Master {
  /** Private, and removed when the master ends. */
  folder: string;
  exited: Promise<unknown>;
  /** Gives the listener each line that it prints from now on. */
  onLine(listener: (line: string) => void): void;
  /** Starts an `ssh` that goes through the master. */
  use(options: string[], command?: string[], pty?: ExecOptions["pty"]): Child;
  stop(): void;
}

/** `ssh` does not create ~/.ssh outside the home folder that it knows, nor mind a missing final newline. */
function prepareForNewKey(hop: Hop): void {
  const [file] = hop.userKnownHosts;
  try {
    if (file !== undefined && knownKeys(hop).own.length === 0) prepareToAppend(file);
  } catch {
    // `ssh` goes on without recording the key, too.
  }
}

export async function startMaster(ssh: string, route: Route, caller: Login): Promise<Master> {
  const { env } = route.destination;
  hopsOf(route).forEach(prepareForNewKey);
  const outcome = Promise.withResolvers<void>();
  const seconds = hopsOf(route).reduce((sum, { connectSeconds }) => sum + connectSeconds, 0);
  const deadline = new Deadline(seconds, (limit) => outcome.reject(connectTimedOut(route.last, limit)));
  const asker = deadline.around(yieldingTerminal(caller, (): Conversation => conversation));
  const askpass = new Askpass(route.last, asker, hopsOf(route));
  askpass.failed.catch(outcome.reject);

  const folder = scratchFolder(env);
  const [config, socket] = [join(folder, "config"), join(folder, "s")];
  writeFileSync(config, configText(route), { mode: 0o600 });
  const control = ["-S", socket.replaceAll("%", "%%")];
  const options = ["-F", config, "-M", "-N", ...control, "-o", "ClearAllForwardings=yes"];
  if (canLogPackets(route.last)) options.push(...LOG_PACKETS);
  // Our end of its stdin closes even when this process is killed, and then nothing is left behind.
  const script = sh`exec 3<&0; (read -r line <&3; rm -rf ${folder}; kill 0) >/dev/null 2>&1 &
exec ${[ssh, ...options, ...addressArguments(route.destination)]} </dev/null 3<&-`;
  const mayAsk = hopsOf(route).some(({ settings }) => settings.text("proxycommand") !== undefined);
  const child = startChild(["/bin/sh", "-c", script.text], {
    cwd: workFolder(env),
    env: { ...env, ...askpass.env },
    mayAsk,
  });
  // Its stderr has the server's banner, and what a ProxyCommand says.
  const conversation: Conversation = new Conversation(caller, child.terminal, () => deadline.extend());
  const stop = (): void => {
    rmSync(folder, { recursive: true, force: true });
    child.kill();
    child.close();
  };

  // Without its master, `ssh` would connect by itself, unchecked. The ProxyCommand makes that fail.
  const client = [ssh, "-F", "/dev/null", ...control, "-o", "ProxyCommand=false", "-o", "LogLevel=ERROR"];
  const use: Master["use"] = (more, command = [], pty) =>
    startChild([...client, ...more, "--", "master", ...command], { cwd: workFolder(env), env, pty });

  let said = "";
  const saidAll = new Promise((resolve) => child.stderr?.on("close", resolve));
  child.stderr?.on("data", (chunk) => {
    const text = String(chunk).replace(LOGGED, "");
    said = (said + text).slice(-8000);
    conversation.hear(text.replace(ADDED_HOST, ""));
  });
  const onLine: Master["onLine"] = (listener) =>
    child.stderr?.on("data", (chunk) => String(chunk).split(/\r?\n/).forEach(listener));
  void child.exitCode.then(async () => {
    conversation.end("failed");
    await within(200, saidAll);
    outcome.reject(explainFailure(route, said, askpass.unanswered));
    stop();
  });
  // It makes its socket once it has logged in.
  const poll = setInterval(() => existsSync(socket) && outcome.resolve(), POLL_MS);
  try {
    await unlessAborted(outcome.promise, caller.signal);
    conversation.end("succeeded");
    for (const [, name] of said.matchAll(ADDED_HOST)) {
      caller.emit({ type: "note", message: `Added ${name} to known_hosts.` });
    }
    return { folder, exited: child.exitCode, onLine, use, stop };
  } catch (error) {
    stop();
    throw error;
  } finally {
    clearInterval(poll);
    deadline.clear();
    conversation.end("failed");
    askpass.close();
  }
}
