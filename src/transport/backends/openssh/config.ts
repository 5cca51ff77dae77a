import { userInfo } from "node:os";
import { homeOf } from "../../destination.ts";
import { newHostPolicy } from "../../ssh/host-key.ts";
import { configFiles } from "../../ssh-config/config.ts";
import { type Hop, hopsOf, KEEPALIVE_SECONDS, type Route } from "../../ssh-config/route.ts";

export function configWord(text: string): string {
  return `"${text.replace(/["\\]/g, "\\$&").replace(/[\r\n]/g, " ")}"`;
}

function pathWord(path: string): string {
  return configWord(path.replaceAll("%", "%%"));
}

/** To `ssh`, `~` is the home folder in the user database, whatever `$HOME` says. */
function hasOtherHome({ settings }: Hop): boolean {
  try {
    return homeOf(settings.env) !== userInfo().homedir;
  } catch {
    return true;
  }
}

function pathsUnderHome(hop: Hop): string[] {
  return [
    ...hop.identityFiles.map((file) => `IdentityFile ${pathWord(file)}`),
    ...hop.certificateFiles.map((file) => `CertificateFile ${pathWord(file)}`),
    `UserKnownHostsFile ${hop.userKnownHosts.map(pathWord).join(" ") || "/dev/null"}`,
    `IdentityAgent ${hop.agent === undefined ? "none" : pathWord(hop.agent)}`,
  ];
}

function blockFor(hop: Hop): string[] {
  return [
    `Host ${configWord(hop.settings.alias)}`,
    ...(hop.sshKey === undefined ? [] : [`IdentityFile ${pathWord(hop.sshKey)}`]),
    ...(hasOtherHome(hop) ? pathsUnderHome(hop) : []),
    `StrictHostKeyChecking ${newHostPolicy(hop)}`,
    `ServerAliveInterval ${KEEPALIVE_SECONDS}`,
    `ServerAliveCountMax ${Math.ceil(hop.silentSeconds / KEEPALIVE_SECONDS)}`,
  ];
}

/** The user's own files, after the few settings that we insist on. As a file, it also reaches jump hosts. */
export function configText(route: Route): string {
  const lines = [
    ...hopsOf(route).toReversed().flatMap(blockFor),
    "Host *",
    "ControlMaster no",
    "ControlPath none",
    "ControlPersist no",
    "RemoteCommand none",
    "PermitLocalCommand no",
    "FingerprintHash sha256",
    "LogLevel INFO",
    // A change to known_hosts would make the keeper connect anew.
    "UpdateHostKeys no",
    ...(route.last.settings.flag("forkafterauthentication") ? ["ForkAfterAuthentication no"] : []),
    ...configFiles(route.destination.env).map((file) => `Include ${configWord(file)}`),
  ];
  return `${lines.join("\n")}\n`;
}

/** All that names the server. The host comes after `--`, and the user as a value, so neither can be an option. */
export function addressArguments({ destination: { host, user, port } }: Route): string[] {
  return [...(user === undefined ? [] : ["-l", user]), ...(port === undefined ? [] : ["-p", `${port}`]), "--", host];
}
