import type { Algorithms } from "ssh2";
import constants from "ssh2/lib/protocol/constants.js";
import { connectFailed, NeedsOpenSsh } from "../../ssh/failures.ts";
import { keyType } from "../../ssh/keys.ts";
import { knownKeys } from "../../ssh/known-hosts.ts";
import { matchesPattern } from "../../ssh-config/patterns.ts";
import type { Hop } from "../../ssh-config/route.ts";

/** ssh2's list, changed as ssh_config says: `+` adds, `-` removes, `^` puts first, and a plain list replaces. */
function listFor(hop: Hop, keyword: string, kind: "KEX" | "SERVER_HOST_KEY" | "CIPHER" | "MAC"): string[] {
  // `ssh-rsa` signs with SHA-1, which `ssh` accepts only when told to.
  const usual = constants[`DEFAULT_${kind}`].filter((name) => name !== "ssh-rsa");
  const [, sign, written] = /^([-+^]?)(.*)$/.exec(hop.settings.text(keyword.toLowerCase()) ?? "+") ?? [];
  const named = (written ?? "")
    .split(",")
    .flatMap((pattern) => constants[`SUPPORTED_${kind}`].filter((name) => matchesPattern(name, pattern)));
  const changed = {
    "+": [...usual, ...named],
    "^": [...named, ...usual],
    "-": usual.filter((name) => !named.includes(name)),
  };
  const list = sign ? changed[sign as keyof typeof changed] : named;
  if (list.length > 0) return [...new Set(list)];
  const reason = `ssh2 has none of the ${keyword} in ssh_config`;
  throw new NeedsOpenSsh(reason, connectFailed(hop, reason));
}

export function algorithmsFor(hop: Hop): Algorithms {
  const { own, portless } = knownKeys(hop);
  const knownTypes = (own.length > 0 ? own : portless).flatMap(({ marker, key }) => (marker ? [] : keyType(key)));
  // A server has several keys, and shows the first kind that we ask for: ask first for those on record.
  const rank = (name: string): number => (knownTypes.includes(name.replace(/^rsa-sha2-.*/, "ssh-rsa")) ? 0 : 1);
  return {
    kex: listFor(hop, "KexAlgorithms", "KEX"),
    serverHostKey: listFor(hop, "HostKeyAlgorithms", "SERVER_HOST_KEY").sort((a, b) => rank(a) - rank(b)),
    cipher: listFor(hop, "Ciphers", "CIPHER"),
    hmac: listFor(hop, "MACs", "MAC"),
  } as Algorithms;
}
