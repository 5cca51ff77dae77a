import { existsSync } from "node:fs";
import { readLines } from "../ssh-config/config-file.ts";

/** The length-prefixed strings that SSH's keys and messages are made of. */
export function wireStrings(bytes: Buffer, most: number): Buffer[] {
  const strings: Buffer[] = [];
  for (let at = 0; at + 4 <= bytes.length && strings.length < most; ) {
    const end = at + 4 + bytes.readUInt32BE(at);
    strings.push(bytes.subarray(at + 4, end));
    at = end;
  }
  return strings;
}

export function keyType(key: Buffer): string {
  return wireStrings(key, 1)[0]?.toString() ?? "";
}

export function fingerprint(key: Buffer): string {
  return `SHA256:${new Bun.CryptoHasher("sha256").update(key).digest("base64").replace(/=+$/, "")}`;
}

/** What a key is, if it is of a kind that only OpenSSH can log in with. */
export function specialKind(key: Buffer): "a certificate" | "a FIDO key" | undefined {
  const type = keyType(key);
  if (type.includes("-cert-v")) return "a certificate";
  return type.startsWith("sk-") ? "a FIDO key" : undefined;
}

function publicKeyIn(path: string): Buffer | undefined {
  const text = readLines(path).join("\n");
  const written = /^\s*[\w@.-]+ +(AAAA\S+)/.exec(text)?.[1];
  if (written) return Buffer.from(written, "base64");
  const body = /BEGIN OPENSSH PRIVATE KEY-----([^-]+)/.exec(text)?.[1];
  if (!body) return undefined;
  // After the magic come the cipher, the KDF, its options and a count of keys. None of it is encrypted.
  const fields = Buffer.from(body, "base64").subarray("openssh-key-v1\0".length);
  const header = wireStrings(fields, 3).reduce((length, field) => length + 4 + field.length, 4);
  return wireStrings(fields.subarray(header), 1)[0];
}

/** The public half of a key file, found without a passphrase. */
export function publicKeyOf(path: string): Buffer | undefined {
  return publicKeyIn(path) ?? publicKeyIn(`${path}.pub`);
}

export function certificateBeside(path: string): string | undefined {
  const certificate = `${path.replace(/\.pub$/, "")}-cert.pub`;
  return existsSync(certificate) ? certificate : undefined;
}
