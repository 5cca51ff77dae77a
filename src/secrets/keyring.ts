import { BridgeError, messageOf } from "../base/errors.ts";
import { within } from "../base/waiting.ts";

const SERVICE = "remote-bridge";
/** The Keychain asks in a dialog whether a new build may read an item, and someone has to answer that. */
const PATIENCE_SECONDS = process.platform === "darwin" ? 30 : 5;

const WITHOUT_KEYRING = "`remote-bridge secret set` with --from or --from-env needs no keyring.";

export function lockedKeyring(cause: string): BridgeError {
  return new BridgeError(`The keyring ${cause}.`, {
    code: "keyring_locked",
    hint: `Unlock it, and try again. ${WITHOUT_KEYRING}`,
  });
}

function missingKeyring(cause: string, hint: string): BridgeError {
  return new BridgeError(`No keyring can be reached: ${cause}.`, {
    code: "no_keyring",
    hint: `${hint} ${WITHOUT_KEYRING}`,
  });
}

function failure(error: unknown): BridgeError {
  const said = messageOf(error).replace(/\.$/, "");
  if (/locked|dismissed|cancel|interaction|prompt/i.test(said)) return lockedKeyring(`is locked (${said})`);
  if (process.platform !== "linux") return missingKeyring(said, "Check the system's credential store.");
  // A client that does not expand `${env:NAME}` gives us that text.
  if (!/^\w+:/.test(process.env.DBUS_SESSION_BUS_ADDRESS ?? "")) {
    const hint = "Use a desktop session. For an MCP client, `remote-bridge mcp install` forwards the variable.";
    return missingKeyring("DBUS_SESSION_BUS_ADDRESS is not set", hint);
  }
  return missingKeyring(said, "Install libsecret, and start a Secret Service such as gnome-keyring or KWallet.");
}

async function ask<T>(request: () => Promise<T>): Promise<T> {
  const answer = Promise.try(request).then(
    (value) => ({ value }),
    (error: unknown) => Promise.reject(failure(error)),
  );
  const answered = await within(PATIENCE_SECONDS * 1000, answer);
  if (!answered) throw lockedKeyring(`did not answer within ${PATIENCE_SECONDS} s, and is probably locked`);
  return answered.value;
}

/** Undefined where it has no such item, and also where it is locked. */
export async function readKeyring(name: string): Promise<string | undefined> {
  return (await ask(() => Bun.secrets.get({ service: SERVICE, name }))) ?? undefined;
}

/** Throws where there is none, so that nobody types a secret in vain. */
export async function requireKeyring(): Promise<void> {
  await readKeyring("none");
}

export async function writeKeyring(name: string, value: string): Promise<void> {
  await ask(() => Bun.secrets.set({ service: SERVICE, name, value }));
  if ((await readKeyring(name)) !== value) throw lockedKeyring("did not keep the secret, and is probably locked");
}

export function deleteFromKeyring(name: string): Promise<boolean> {
  return ask(() => Bun.secrets.delete({ service: SERVICE, name }));
}
