import { appendFileSync } from "node:fs";
import { join } from "node:path";
import { afterTest } from "./cleanup.ts";
import type { SshdOptions } from "./sshd.ts";
import { overSsh } from "./workspace.ts";

export interface LinkShape {
  roundTripMs?: number;
  /** In each direction. Default: no limit. */
  megabits?: number;
}

/** Totals since the link was started. `up` is the bytes delivered to the server. */
export interface Traffic {
  up: number;
  down: number;
  connections: number;
}

/** A proxy on loopback in front of `port`, which delays, limits, counts and breaks. It ends with the test. */
export async function startLink(port: number, shape: LinkShape = {}) {
  const waiting: ((reply: never) => void)[] = [];
  const reply = <T>() => new Promise<T>((resolve) => waiting.push(resolve));
  const listening = reply<{ port: number }>();
  const program = join(import.meta.dir, "link-process.ts");
  const child = Bun.spawn([process.execPath, program, JSON.stringify({ port, ...shape })], {
    stdio: ["ignore", "inherit", "inherit"],
    ipc: (message) => waiting.shift()?.(message as never),
  });
  afterTest(() => child.kill("SIGKILL"));
  const order = (message: object) => {
    child.send(message);
    return reply<Traffic>();
  };
  return {
    port: (await listening).port,
    traffic: () => order({}),
    /** Closes the open connections. New ones work. */
    cut: () => order({ cut: true }),
    /** As `cut`, once this many more bytes have passed. */
    cutAfter: (bytes: number, direction: "up" | "down" = "up") => order({ cutAfter: [direction, bytes] }),
    /** Closes the open connections, and every new one, until `restore`. */
    takeDown: () => order({ cut: true, state: "down" }),
    /** Holds every byte back and closes nothing, until `restore`. */
    stall: () => order({ state: "stalled" }),
    /** The open connections go silent for good, as when a router forgets them. New ones work. */
    forget: () => order({ forget: true }),
    restore: () => order({ state: "up" }),
  };
}

/** As `overSsh`, with a link between the workspace and the server. */
export async function overLink(shape: LinkShape = {}, settings: object = {}, options?: SshdOptions) {
  const direct = await overSsh(settings, options);
  const { workspace, server } = direct;
  const link = await startLink(server.port, shape);
  const target = { ...direct.target, port: link.port };
  appendFileSync(workspace.home.path(".ssh/known_hosts"), server.knownHostsLine.replace(/\]:\d+/, `]:${link.port}`));
  workspace.configure({ staging: target });
  return { ...direct, target, link };
}
