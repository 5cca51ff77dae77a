import { appendFileSync, mkdirSync } from "node:fs";
import { dirname } from "node:path";
import { readIfPresent } from "../../base/files.ts";
import { readLines } from "../ssh-config/config-file.ts";
import { matchesList } from "../ssh-config/patterns.ts";
import type { Hop } from "../ssh-config/route.ts";
import { keyType } from "./keys.ts";

export interface KnownKey {
  marker: "@revoked" | "@cert-authority" | undefined;
  key: Buffer;
  file: string;
  line: number;
}

/** The name that a host's key is filed under. */
export function knownName({ settings }: Hop): string {
  const { hostname, port } = settings;
  return settings.text("hostkeyalias")?.toLowerCase() ?? (port === 22 ? hostname : `[${hostname}]:${port}`);
}

function hashed(name: string, salt: Uint8Array): string {
  const digest = new Bun.CryptoHasher("sha1", salt).update(name).digest("base64");
  return `|1|${Buffer.from(salt).toString("base64")}|${digest}`;
}

function namesHost(hosts: string, name: string): boolean {
  if (!hosts.startsWith("|1|")) return matchesList(name.toLowerCase(), hosts.toLowerCase().split(","));
  return hashed(name, Buffer.from(hosts.split("|")[2] ?? "", "base64")) === hosts;
}

export function knownHostsFiles(hop: Hop): string[] {
  return [...hop.userKnownHosts, ...hop.globalKnownHosts];
}

function entriesFor(hop: Hop, name: string): KnownKey[] {
  return knownHostsFiles(hop).flatMap((file) =>
    readLines(file).flatMap((text, index) => {
      const [, marker, hosts, encoded = ""] =
        /^\s*(?:(@revoked|@cert-authority)\s+)?([^\s#@]\S*)\s+\S+\s+(AAAA\S+)/.exec(text) ?? [];
      if (hosts === undefined || !namesHost(hosts, name)) return [];
      return { marker: marker as KnownKey["marker"], key: Buffer.from(encoded, "base64"), file, line: index + 1 };
    }),
  );
}

/** What is on record for this host, and for its name without the port, which `ssh` also accepts a key from. */
export function knownKeys(hop: Hop): { own: KnownKey[]; portless: KnownKey[] } {
  const name = knownName(hop);
  return { own: entriesFor(hop, name), portless: name.startsWith("[") ? entriesFor(hop, hop.settings.hostname) : [] };
}

/** A key added to a file with no final newline would spoil the last entry. */
export function prepareToAppend(file: string): void {
  mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
  if ((readIfPresent(file)?.at(-1) ?? 0x0a) !== 0x0a) appendFileSync(file, "\n");
}

export function recordKey(hop: Hop, file: string, key: Buffer): void {
  const name = knownName(hop);
  const hosts = hop.settings.flag("hashknownhosts") ? hashed(name, crypto.getRandomValues(new Uint8Array(20))) : name;
  prepareToAppend(file);
  appendFileSync(file, `${hosts} ${keyType(key)} ${key.toString("base64")}\n`);
}
