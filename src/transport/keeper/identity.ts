import { statSync } from "node:fs";
import { keyOf } from "../../base/folders.ts";
import { sshProgram } from "../destination.ts";
import { knownHostsFiles, knownKeys } from "../ssh/known-hosts.ts";
import { type Hop, hopsOf, type Route, sentVariables } from "../ssh-config/route.ts";

/** Variables that pick the account or the cluster of the usual proxy programs. */
const PROXY_VARIABLES =
  /^(PATH$|SSH_AUTH_SOCK$|AWS_|AZURE_|CLOUDSDK_|GOOGLE_|KUBECONFIG$|TELEPORT_|TUNNEL_|\w+_proxy$)/i;

function stamp(path: string | undefined): unknown {
  try {
    const found = path === undefined ? undefined : statSync(path, { throwIfNoEntry: false });
    return [path, found?.ino, found?.size, found?.ctimeMs];
  } catch {
    return path;
  }
}

function hopIdentity(hop: Hop): unknown {
  const { settings, identityFiles, certificateFiles } = hop;
  const { values, env } = settings;
  const proxy = settings.text("proxycommand");
  const revoked = settings.text("revokedhostkeys");
  const keyFiles = identityFiles.flatMap((file) => [file, `${file}.pub`, `${file}-cert.pub`]);
  return [
    [settings.alias, hop.server, values, sentVariables(hop), knownHostsFiles(hop), env.KRB5CCNAME],
    [...keyFiles, ...certificateFiles, hop.agent, revoked && settings.expandPath(revoked)].map(stamp),
    proxy &&
      Object.entries(env)
        .filter(([name]) => PROXY_VARIABLES.test(name) || new RegExp(`\\$\\{?${RegExp.escape(name)}\\b`).test(proxy))
        .sort(),
  ];
}

/** Calls share a connection only when all of this is the same: who logs in where, by what way and with what. */
export function identityOf(route: Route, secrets: string): string {
  const { transport, env } = route.destination;
  return keyOf(transport, secrets, sshProgram(env), hopsOf(route).map(hopIdentity));
}

/** Cheap, and changes whenever `trustOf` may have. */
export function knownHostsStamp(route: Route): string {
  return JSON.stringify(hopsOf(route).flatMap(knownHostsFiles).map(stamp));
}

/** What known_hosts says about the route's own hosts. Adding another host ends no connection. */
export function trustOf(route: Route): string {
  const entries = hopsOf(route).flatMap((hop) => Object.values(knownKeys(hop)).flat());
  return keyOf(entries.map(({ marker, key }) => [marker, key.toString("base64")]));
}
