/** Polls until `probe` gives something truthy. The limit only keeps a broken test from hanging. */
export async function waitFor<T>(probe: () => T | Promise<T>, what: string | (() => string) = String(probe)) {
  const deadline = Date.now() + 45_000;
  for (;;) {
    const value = await probe();
    if (value) return value;
    if (Date.now() > deadline) throw new Error(`Gave up waiting for ${typeof what === "string" ? what : what()}`);
    await Bun.sleep(20);
  }
}

/** Below the range that the system hands out, so that no connection of a test running beside this one takes it. */
export function freePort() {
  for (;;) {
    const port = 10_000 + Math.floor(Math.random() * 22_000);
    try {
      Bun.listen({ hostname: "127.0.0.1", port, socket: { data() {} } }).stop(true);
      return port;
    } catch (error) {
      if (error.code !== "EADDRINUSE") throw error;
    }
  }
}
