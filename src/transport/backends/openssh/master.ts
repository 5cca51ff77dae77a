import { existsSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Readable } from "node:stream";
import { sh } from "../../../base/shell.ts";
import { unlessAborted, within } from "../../../base/waiting.ts";
import { workFolder } from "../../destination.ts";
import type { Login } from "../../login.ts";
import { type Child, startChild } from "../../pool/child.ts";
import { scratchFolder } from "../../runtime.ts";
import { Askpass } from "../../ssh/askpass.ts";
import { Deadline } from "../../ssh/deadline.ts";
import { connectTimedOut } from "../../ssh/failures.ts";
import { knownKeys, prepareToAppend } from "../../ssh/known-hosts.ts";
import { type Hop, hopsOf, type Route } from "../../ssh-config/route.ts";
import type { ExecOptions } from "../../transport.ts";
import { addressArguments, configText } from "./config.ts";
import { explainFailure } from "./failure.ts";

const POLL_MS = 5;

/** An `ssh` that holds the connection, for other `ssh` processes to use through its socket. */
export interface Master {
  /** Private, and removed when the master ends. */
  folder: string;
  exited: Promise<unknown>;
  /** What it prints from now on. */
  remarks: Readable | undefined;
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
  const deadline = new Deadline(seconds, () =>
    outcome.reject(connectTimedOut({ ...route.last, connectSeconds: seconds })),
  );
  const askpass = new Askpass(route.last, deadline.around(caller));
  askpass.failed.catch(outcome.reject);

  const folder = scratchFolder(env);
  const [config, socket] = [join(folder, "config"), join(folder, "s")];
  writeFileSync(config, configText(route), { mode: 0o600 });
  const control = ["-S", socket.replaceAll("%", "%%")];
  const options = ["-F", config, "-M", "-N", ...control, "-o", "ClearAllForwardings=yes"];
  // Our end of its stdin closes even when this process is killed, and then nothing is left behind.
  const script = sh`exec 3<&0; (read -r line <&3; rm -rf ${folder}; kill 0) >/dev/null 2>&1 &
exec ${[ssh, ...options, ...addressArguments(route)]} </dev/null 3<&-`;
  const child = startChild(["/bin/sh", "-c", script.text], { cwd: workFolder(env), env: { ...env, ...askpass.env } });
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
    said = (said + chunk).slice(-8000);
  });
  void child.exitCode.then(async () => {
    await within(200, saidAll);
    outcome.reject(explainFailure(route, said, askpass.unanswered));
    stop();
  });
  // It makes its socket once it has logged in.
  const poll = setInterval(() => existsSync(socket) && outcome.resolve(), POLL_MS);
  try {
    await unlessAborted(outcome.promise, caller.signal);
    for (const [, name] of said.matchAll(/Permanently added '([^']+)'/g)) {
      caller.emit({ type: "note", message: `Added ${name} to known_hosts.` });
    }
    return { folder, exited: child.exitCode, remarks: child.stderr, use, stop };
  } catch (error) {
    stop();
    throw error;
  } finally {
    clearInterval(poll);
    deadline.clear();
    askpass.close();
  }
}
