import { existsSync } from "node:fs";
import { BridgeError } from "../../base/errors.ts";
import { sshProgram } from "../destination.ts";
import { connectionError } from "../errors.ts";
import type { Login } from "../login.ts";
import type { Connection } from "../pool/connection.ts";
import { NeedsOpenSsh } from "../ssh/failures.ts";
import { certificateBeside, publicKeyOf, specialKind } from "../ssh/keys.ts";
import { knownKeys } from "../ssh/known-hosts.ts";
import { withSlowAnswers } from "../ssh/slow-answers.ts";
import { type Hop, hopsOf, type Route } from "../ssh-config/route.ts";

/** Settings that only OpenSSH acts on. */
const OPENSSH_SETTINGS = [
  "BindInterface",
  "CanonicalizeHostname",
  "ForwardAgent",
  "HostbasedAuthentication",
  "KnownHostsCommand",
  "PKCS11Provider",
  "ProxyUseFdpass",
  "RevokedHostKeys",
  "UseKeychain",
  "VerifyHostKeyDNS",
];
/** Of those, the ones that can refuse a host key: going on without them would trust too much. */
const TRUST_SETTINGS = ["KnownHostsCommand", "RevokedHostKeys"];

function whyOpenSsh(hop: Hop): string | undefined {
  const { settings, identityFiles } = hop;
  const setting = OPENSSH_SETTINGS.find((name) => settings.flag(name.toLowerCase()));
  if (setting) return `ssh_config sets ${setting}`;
  if (settings.unknownCondition) return `ssh_config uses Match ${settings.unknownCondition}`;
  const certificate = hop.certificateFiles.find(existsSync) ?? identityFiles.map(certificateBeside).find(Boolean);
  if (certificate) return `${certificate} is a certificate`;
  for (const file of identityFiles) {
    const key = publicKeyOf(file);
    if (key && specialKind(key)) return `${file} is ${specialKind(key)}`;
  }
  const { own, portless } = knownKeys(hop);
  const authority = [...own, ...portless].find(({ marker }) => marker === "@cert-authority");
  return authority && `${authority.file} trusts host certificates for it`;
}

function refuseWithoutTrustSettings(route: Route): void {
  const setting = TRUST_SETTINGS.find((name) =>
    hopsOf(route).some(({ settings }) => settings.flag(name.toLowerCase())),
  );
  if (!setting) return;
  throw connectionError(
    "openssh_needed",
    `ssh_config sets ${setting} for ${route.last.server}, which only OpenSSH can check.`,
    "Install the OpenSSH client, and use `transport: auto`.",
  );
}

export function connectRoute(route: Route, login: Login): Promise<Connection> {
  // A passphrase stays on this machine, so the target's also opens the keys for its jump hosts.
  const secret: Login["secret"] = (request, signal) =>
    login.secret(request.kind === "passphrase" ? { ...request, account: route.last.server } : request, signal);
  return withSlowAnswers({ ...login, secret }, (asker) => connectOnce(route, asker));
}

/** Connects with the back end that the target names, or for `auto` with the first that can. */
async function connectOnce(route: Route, login: Login): Promise<Connection> {
  const { transport, env } = route.destination;
  const isRuledOut = transport === "ssh2" || (transport === "auto" && process.platform === "win32");
  const program = isRuledOut ? null : sshProgram(env);
  const withOpenSsh = async (ssh: string, reason: string): Promise<Connection> => {
    login.emit({ type: "debug", message: `Trying OpenSSH (${ssh}): ${reason}` });
    return (await import("./openssh/connection.ts")).connectOpenSsh(ssh, route, login, reason);
  };
  if (transport === "openssh" && !program) {
    throw connectionError(
      "openssh_needed",
      "The target has `transport: openssh`, but there is no `ssh` program on the PATH.",
      "Install the OpenSSH client, or use `transport: auto`.",
    );
  }
  const asked = `the target has transport: ${transport}`;
  const reason = transport === "openssh" ? asked : hopsOf(route).map(whyOpenSsh).find(Boolean);
  if (program && reason) return withOpenSsh(program, reason);

  refuseWithoutTrustSettings(route);
  const automatic = reason ? `there is no ssh program, though ${reason}` : "nothing here needs OpenSSH";
  const why = transport === "ssh2" ? asked : automatic;
  login.emit({ type: "debug", message: `Trying ssh2: ${why}` });
  try {
    return await (await import("./ssh2/connection.ts")).connectSsh2(route, login, { why, canYield: program !== null });
  } catch (error) {
    if (error instanceof NeedsOpenSsh && program) return withOpenSsh(program, error.message);
    const [failure, lacking] = error instanceof NeedsOpenSsh ? [error.failure, error.message] : [error, reason];
    if (!(failure instanceof BridgeError && lacking && /^(auth|connect)_failed$/.test(failure.code))) throw failure;
    const remedy = transport === "ssh2" ? "Use `transport: auto`." : "Install the OpenSSH client.";
    throw connectionError(failure.code, failure.message, `This may need OpenSSH: ${lacking}. ${remedy}`);
  }
}
