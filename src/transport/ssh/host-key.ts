import { type BridgeError, messageOf } from "../../base/errors.ts";
import { quote } from "../../base/shell.ts";
import { connectionError } from "../errors.ts";
import type { Login } from "../login.ts";
import type { Hop } from "../ssh-config/route.ts";
import { fingerprint, keyType } from "./keys.ts";
import { type KnownKey, knownKeys, knownName, recordKey } from "./known-hosts.ts";

/** `StrictHostKeyChecking no` also lets a changed key through in `ssh`. Here it never does. */
export function newHostPolicy({ settings }: Hop): "yes" | "ask" | "accept-new" {
  const written = settings.text("stricthostkeychecking")?.toLowerCase() ?? "ask";
  if (written === "yes" || written === "true") return "yes";
  return ["no", "false", "off", "accept-new"].includes(written) ? "accept-new" : "ask";
}

export function changedKeyError(hop: Hop, offered: string, known: KnownKey[]): BridgeError {
  const name = knownName(hop);
  const old = known.map(({ key, file, line }) => `\n  known:   ${fingerprint(key)} (${file} line ${line})`);
  const file = known[0] ? ` -f ${quote(known[0].file)}` : "";
  return connectionError(
    "host_key_changed",
    `The host key of ${name} has changed. Someone may be posing as the server.\n  offered: ${offered}${old.join("")}`,
    `If you know why it changed, remove the old key with: ssh-keygen${file} -R ${quote(name)}`,
  );
}

export function revokedKeyError(hop: Hop, offered: string | undefined): BridgeError {
  return connectionError(
    "host_key_revoked",
    `The host key of ${knownName(hop)}${offered ? ` (${offered})` : ""} is revoked.`,
    "The server needs a new host key. Ask whoever runs it.",
  );
}

export function unknownKeyError(name: string, offered: string | undefined, isStrict: boolean): BridgeError {
  return connectionError(
    "host_key_unknown",
    `The host key of ${name}${offered ? ` (${offered})` : ""} is not known.`,
    isStrict
      ? "Your ssh_config has StrictHostKeyChecking yes, so add the key to known_hosts yourself."
      : "Check the fingerprint, then run this on a terminal or with --yes.",
  );
}

export function confirmNewHost(name: string, type: string, offered: string, login: Login): Promise<boolean> {
  return login.confirm({
    kind: "host_key",
    target: name,
    title: "Trust this host?",
    subject: [`${type} ${offered}`],
    reasons: ["its key is not in known_hosts"],
  });
}

function noteNewHost(name: string, offered: string, login: Login): void {
  login.emit({ type: "note", message: `Added ${name} to known_hosts: ${offered}` });
}

/** `NoHostAuthenticationForLocalhost`. As in `ssh`, it goes by the address that was reached, and not through a proxy. */
export function needsNoHostKey({ settings }: Hop, address: string | undefined): boolean {
  const isLoopback = /^((::ffff:)?127\.|::1$)/.test(address ?? "");
  return isLoopback && settings.flag("nohostauthenticationforlocalhost") && !settings.text("hostkeyalias");
}

/** Resolves when the key is on record, or the host is new and was accepted. */
export async function verifyHostKey(hop: Hop, key: Buffer, login: Login): Promise<void> {
  const { own, portless } = knownKeys(hop);
  const offered = fingerprint(key);
  const listed = (entries: KnownKey[], marker?: string): boolean =>
    entries.some((entry) => entry.marker === marker && entry.key.equals(key));
  if (listed([...own, ...portless], "@revoked")) throw revokedKeyError(hop, offered);
  if (listed(own)) return;
  const others = own.filter(({ marker }) => marker === undefined);
  if (others.length > 0) throw changedKeyError(hop, offered, others);
  if (listed(portless)) return;

  const name = knownName(hop);
  const policy = newHostPolicy(hop);
  const accepted = policy === "ask" ? await confirmNewHost(name, keyType(key), offered, login) : policy !== "yes";
  if (!accepted) throw unknownKeyError(name, offered, policy === "yes");
  const [file] = hop.userKnownHosts;
  if (file === undefined) return;
  try {
    recordKey(hop, file, key);
    noteNewHost(name, offered, login);
  } catch (error) {
    login.emit({ type: "warning", message: `Could not add ${name} to known_hosts: ${messageOf(error)}` });
  }
}
