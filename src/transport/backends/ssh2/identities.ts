import { existsSync, readFileSync } from "node:fs";
import { createAgent, type ParsedKey, type SigningRequestOptions, utils } from "ssh2";
import { errnoOf } from "../../../base/errors.ts";
import { type Login, SECRET_TRIES } from "../../login.ts";
import { keyType, publicKeyOf, specialKind } from "../../ssh/keys.ts";
import type { Hop } from "../../ssh-config/route.ts";
import { agentKeys } from "./agent.ts";

/** A key to offer. It is only unlocked, or its agent asked to sign, once the server says that it would do. */
export interface Identity {
  name: string;
  key: ParsedKey;
  /** Undefined when it cannot. */
  sign(data: Buffer, options: SigningRequestOptions): Promise<Buffer | undefined>;
}

/** What became of the keys that could not be used. */
export interface Notes {
  tried: string[];
  /** Why OpenSSH might do better. */
  beyondSsh2: string | undefined;
}

function parse(text: Buffer | string, passphrase?: string): ParsedKey | Error {
  const parsed: ParsedKey | ParsedKey[] | Error | undefined = utils.parseKey(text, passphrase);
  return (Array.isArray(parsed) ? parsed[0] : parsed) ?? new Error("it holds no key");
}

function parsePublic(key: Buffer): ParsedKey | undefined {
  const parsed = specialKind(key) ? undefined : parse(`${keyType(key)} ${key.toString("base64")}`);
  return parsed instanceof Error ? undefined : parsed;
}

async function unlock(file: string, login: Login, notes: Notes): Promise<ParsedKey | undefined> {
  const fail = (problem: string): undefined => void notes.tried.push(`${file}: ${problem}`);
  let text: Buffer;
  try {
    text = readFileSync(file);
  } catch (error) {
    return fail(errnoOf(error) === "ENOENT" ? "no such file" : `cannot be read (${errnoOf(error)})`);
  }
  let key = parse(text);
  for (let tries = 0; key instanceof Error && /passphrase/i.test(key.message); tries++) {
    const request = { kind: "passphrase", prompt: `Passphrase for ${file}: `, again: tries > 0 } as const;
    const passphrase = tries < SECRET_TRIES && (await login.secret(request));
    if (!passphrase) return fail(tries > 0 ? "wrong passphrase" : "needs a passphrase");
    key = parse(text, passphrase);
  }
  if (!(key instanceof Error)) return key.isPrivateKey() ? key : fail("a public key, which no agent holds");
  if (text.includes("PRIVATE KEY")) notes.beyondSsh2 ??= `ssh2 cannot read ${file}`;
  return fail(`not a key that ssh2 can read (${key.message})`);
}

async function fromFile(file: string, login: Login, notes: Notes): Promise<Identity | undefined> {
  const publicKey = publicKeyOf(file);
  const unlocked = publicKey ? undefined : await unlock(file, login, notes);
  const key = publicKey ? parsePublic(publicKey) : unlocked;
  if (publicKey && !key) notes.tried.push(`${file}: ssh2 cannot use ${keyType(publicKey)} keys`);
  const sign: Identity["sign"] = async (data, { hash }) => {
    const signature: unknown = (unlocked ?? (await unlock(file, login, notes)))?.sign(data, hash);
    return Buffer.isBuffer(signature) ? signature : undefined;
  };
  return key && { name: file, key, sign };
}

function fromAgent(agent: string, name: string, key: ParsedKey, notes: Notes): Identity {
  const sign: Identity["sign"] = (data, options) =>
    new Promise((resolve) =>
      createAgent(agent).sign(key, data, options, (error, signature) => {
        if (error) notes.tried.push(`${name}: the agent would not sign`);
        resolve(signature);
      }),
    );
  return { name, key, sign };
}

/** In `ssh`'s order, but with `ssh_key` first: a server hangs up after a few wrong keys. */
export async function* identitiesOf(hop: Hop, login: Login, notes: Notes): AsyncGenerator<Identity> {
  const { agent, settings } = hop;
  const held = agent === undefined ? [] : await agentKeys(agent);
  if (!held?.length && agent) notes.tried.push(`the agent at ${agent}: ${held ? "holds no keys" : "does not answer"}`);
  const files = hop.identityFiles
    .filter((file) => hop.namesKeys || existsSync(file) || existsSync(`${file}.pub`))
    .map((file) => {
      const key = publicKeyOf(file);
      return { file, inAgent: key && held?.find((each) => each.key.equals(key)) };
    });
  const others = settings.flag("identitiesonly") ? [] : (held ?? []);
  const order = new Set([
    ...files.filter(({ file, inAgent }) => inAgent || file === hop.sshKey).map(({ file, inAgent }) => inAgent ?? file),
    ...others,
    ...files.flatMap(({ file, inAgent }) => (inAgent ? [] : file)),
  ]);
  const special = held?.map(({ key }) => specialKind(key)).find(Boolean);
  if (special) notes.beyondSsh2 ??= `the agent holds ${special}`;
  for (const source of order) {
    if (typeof source === "string") {
      const identity = await fromFile(source, login, notes);
      if (identity) yield identity;
    } else {
      const key = parsePublic(source.key);
      if (key && agent) yield fromAgent(agent, `the agent's key "${source.comment}"`, key, notes);
    }
  }
}
