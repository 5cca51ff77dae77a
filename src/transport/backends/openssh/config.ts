import { hasOtherHome } from "../../destination.ts";
import { KEEPALIVE_SECONDS } from "../../pool/liveness.ts";
import { newHostPolicy } from "../../ssh/host-key.ts";
import { configFiles } from "../../ssh-config/config.ts";
import { configWord } from "../../ssh-config/config-file.ts";
import { type Hop, hopsOf, type Route } from "../../ssh-config/route.ts";
import { patienceOf } from "./keepalives.ts";

/** Of what `ssh -G` prints: what is given apart, what a master has no use for, and what cannot be read back. */
const NOT_REPEATED =
  /^(host|identity(file|agent)|certificatefile|\w+knownhostsfile|canonical\w+|\w+forward|s(et|end)env|localcommand|sessiontype|tag|logverbose)$/;
const SINGLE_PATHS = /^(\w+provider|revokedhostkeys|xauthlocation|forwardagent|user)$/;

function pathWord(path: string): string {
  return configWord(path.replaceAll("%", "%%"));
}

function pathsUnderHome(hop: Hop): string[] {
  return [
    ...hop.identityFiles.map((file) => `IdentityFile ${pathWord(file)}`),
    ...hop.certificateFiles.map((file) => `CertificateFile ${pathWord(file)}`),
    `UserKnownHostsFile ${hop.userKnownHosts.map(pathWord).join(" ") || "/dev/null"}`,
    `IdentityAgent ${hop.agent === undefined ? "none" : pathWord(hop.agent)}`,
  ];
}

function repeatedSettings(hop: Hop): string[] {
  const kept = Object.entries(hop.settings.values).filter(([keyword]) => !NOT_REPEATED.test(keyword));
  return [
    `Host ${configWord(hop.settings.alias)}`,
    ...pathsUnderHome(hop),
    `GlobalKnownHostsFile ${hop.globalKnownHosts.map(configWord).join(" ") || "/dev/null"}`,
    ...kept.flatMap(([keyword, values]) =>
      values.map((value) => `${keyword} ${SINGLE_PATHS.test(keyword) ? configWord(value) : value}`),
    ),
  ];
}

/** Reading the user's files would run their `Match exec` again, which may be a login. Its result stands in for them. */
function userSettings(route: Route): string[] {
  const hops = hopsOf(route).toReversed();
  const isSettled =
    hops.every(({ settings }) => settings.isFromSsh) && hops.some(({ settings }) => settings.ranCommand);
  if (isSettled) return hops.flatMap(repeatedSettings);
  return configFiles(route.destination.env).map((file) => `Include ${configWord(file)}`);
}

function blockFor(hop: Hop): string[] {
  return [
    `Host ${configWord(hop.settings.alias)}`,
    ...(hop.sshKey === undefined ? [] : [`IdentityFile ${pathWord(hop.sshKey)}`]),
    ...(hasOtherHome(hop.settings.env) ? pathsUnderHome(hop) : []),
    `StrictHostKeyChecking ${newHostPolicy(hop)}`,
    `ServerAliveInterval ${KEEPALIVE_SECONDS}`,
    `ServerAliveCountMax ${Math.ceil(patienceOf(hop) / KEEPALIVE_SECONDS)}`,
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
    // We keep the time, since its clock would not stop for a person.
    "ConnectTimeout 86400",
    // A change to known_hosts would make the keeper connect anew.
    "UpdateHostKeys no",
    ...(route.last.settings.flag("forkafterauthentication") ? ["ForkAfterAuthentication no"] : []),
    ...userSettings(route),
  ];
  return `${lines.join("\n")}\n`;
}
