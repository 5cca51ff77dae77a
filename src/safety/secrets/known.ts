import { secrecyOf } from "./names.ts";
import { placeholderFor } from "./placeholders.ts";
import { isOrdinary, isReference, looksRandom, namesASecret } from "./values.ts";

/** The secret values of a target's own settings, which are hidden wherever they turn up. They stay in memory only. */

const MIN_LENGTH = 6;
/** Each is searched for by itself, so this bounds the time for a character of text. */
const MAX_SPELLINGS = 1000;
const STOCK_VALUE =
  /^(postgres(ql)?|mysql|mariadb|changeme|change[_-]me|example|redacted|localhost|development|production|default|testing|admin|laravel|wordpress|12345678?9?0?)$/i;
const PUBLIC_NAME =
  /PUBLI|^(VITE|REACT_APP)_|(^|_)(ID|SHA|COMMIT|VERSION|RELEASE|HOST|NAME|USER(NAME)?|BUCKET|REGION|MODEL|ARN|EMAIL|PATH|DIR|FILE)$/i;

/** From each way to write a secret to the secret, longest first. */
let spellings = new Map<string, string>();

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

function secretsOf(name: string, value: string): string[] {
  const inAddress = /^(?:[\w+:]{1,40}:\/\/)?[^\s:/]{0,200}:(?!\/\/)(\S{1,300})@[\w[(]/.exec(value)?.[1];
  if (inAddress !== undefined && !secrecyOf(name)) return [inAddress, decoded(inAddress)];
  if (secrecyOf(name) === "sure")
    return [value, value.replace(/^base64:/, ""), ...value.split(/[\n,]/).filter(looksRandom)];
  return !PUBLIC_NAME.test(name) && value.length >= 20 && /^[\w+/=-]+$/.test(value) && looksRandom(value)
    ? [value]
    : [];
}

/** Hiding a word that code and logs use too would take them from the reader, and tell what the secret is. */
function isDistinct(secret: string): boolean {
  const isShortWord = secret.length < 8 && !(/\d/.test(secret) && /[a-z]/i.test(secret));
  const isName = /^(pass(word)?|secret|token)$/i.test(secret) || (secret.length < 12 && namesASecret(secret));
  return (
    secret.length >= MIN_LENGTH &&
    !isShortWord &&
    !isName &&
    !STOCK_VALUE.test(secret) &&
    !isReference(secret.replace(/(?<=.)`/g, "")) &&
    !isOrdinary(secret) &&
    !secret.includes("\n")
  );
}

export function learnSecrets(variables: [name: string, value: string][]): void {
  const plain = new Set(
    variables.flatMap(([name, value]) => (/(USER(NAME)?|NAME|DATABASE|DB|HOST)$/.test(name) ? value : [])),
  );
  const secrets = variables
    .flatMap(([name, value]) => secretsOf(name, value))
    .filter((secret) => isDistinct(secret) && !plain.has(secret));
  learn(secrets);
}

/** A password of the user's own is hidden whatever it looks like, unless hiding it would tell what it is. */
export function learnPassword(password: string): void {
  if (password.length >= MIN_LENGTH && !STOCK_VALUE.test(password)) learn([password]);
}

function learn(secrets: string[]): void {
  const fresh = secrets.flatMap((secret) => {
    const inJson = JSON.stringify(secret).slice(1, -1);
    const encoded = [encodeURIComponent(secret.toWellFormed()), Buffer.from(secret).toString("base64")];
    return [secret, inJson, inJson.replaceAll("/", "\\/"), ...encoded].map((spelling) => [spelling, secret] as const);
  });
  const kept = [...new Map([...fresh, ...spellings])].slice(0, MAX_SPELLINGS);
  spellings = new Map(kept.sort(([left], [right]) => right.length - left.length));
}

export function withoutKnownSecrets(text: string): string {
  let result = text;
  for (const [spelling, secret] of spellings) {
    if (result.includes(spelling)) result = result.replaceAll(spelling, placeholderFor(secret));
  }
  return result;
}
