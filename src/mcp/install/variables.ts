/** Clients withhold most variables. The SSH agent needs the first, and the keyring on Linux the second. */
export const FORWARDED: string[] = ["SSH_AUTH_SOCK", "DBUS_SESSION_BUS_ADDRESS"];

/** For a client that may not expand a reference, whose text would then hide the variable that it does pass on. */
export const RELAY_PREFIX = "REMOTEBRIDGE_CLIENT_";

/** `reference` is how a client's settings name the variable `NAME`. */
export function forwarded(reference: string, prefix = ""): Record<string, string> {
  return Object.fromEntries(FORWARDED.map((name) => [prefix + name, reference.replace("NAME", name)]));
}

/** Takes what the client has forwarded under either name. A reference that it has not expanded counts as unset. */
export function adoptForwarded(env: Record<string, string | undefined> = process.env): void {
  for (const name of FORWARDED) {
    const value = [env[name], env[RELAY_PREFIX + name]].find((each) => each && !/^[${]/.test(each));
    if (value) env[name] = value;
    else delete env[name];
  }
}
