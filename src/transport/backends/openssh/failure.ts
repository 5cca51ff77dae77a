import { existsSync } from "node:fs";
import type { BridgeError } from "../../../base/errors.ts";
import { connectionError, lastWords } from "../../errors.ts";
import type { SecretRequest } from "../../login.ts";
import { connectFailed, loginFailed } from "../../ssh/failures.ts";
import { changedKeyError, revokedKeyError, unknownKeyError } from "../../ssh/host-key.ts";
import { knownKeys, knownName } from "../../ssh/known-hosts.ts";
import { hopsOf, type Route } from "../../ssh-config/route.ts";

/** What `ssh` printed as it gave up, as the error that the other back end would give. */
export function explainFailure(route: Route, said: string, unanswered: Set<SecretRequest["kind"]>): BridgeError {
  const hops = hopsOf(route);
  const named = /host key (?:is known )?for (\S+)/i.exec(said)?.[1];
  const host = hops.find((hop) => knownName(hop) === named) ?? route.last;
  const offered = /SHA256:[\w+/]+/.exec(said)?.[0];
  if (said.includes("REVOKED HOST KEY") || said.includes("revoked by file")) return revokedKeyError(host, offered);
  if (said.includes("IDENTIFICATION HAS CHANGED")) {
    return changedKeyError(host, offered ?? "another key", knownKeys(host).own);
  }
  if (said.includes("requested strict checking")) return unknownKeyError(knownName(host), offered, true);
  if (said.includes("Host key verification failed")) {
    return connectionError(
      "host_key_unknown",
      `OpenSSH does not trust the host key of ${knownName(host)}.${lastWords(said)}`,
      "Connect once with `ssh` to see the key, and check it.",
    );
  }
  if (/Permission denied \(|authentication failures/i.test(said)) {
    const hop = hops.find(({ settings }) => said.includes(`${settings.user}@${settings.hostname}:`)) ?? route.last;
    const keys = hop.identityFiles.filter((file) => hop.namesKeys || existsSync(file));
    const tried = [...keys, ...(hop.agent ? ["the agent"] : [])].join(", ") || "no key";
    return loginFailed(hop, `\n  OpenSSH tried ${tried}${lastWords(said)}`, unanswered);
  }
  const isPlain = hops.length === 1 && /^ssh: [^\n]+\s*$/.test(said);
  return connectFailed(route.last, isPlain ? said.trim() : `OpenSSH gave up.${lastWords(said)}`);
}
