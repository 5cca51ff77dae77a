import { wordsIn } from "./names.ts";

/** What a value's own look says about it. */

/** In code only a literal can be a secret, and in a file of messages hardly even that. */
export type FileKind = "code" | "settings" | "messages" | "unknown";

export function kindOf(path: string | undefined): FileKind {
  if (path === undefined) return "unknown";
  if (/(^|\/)(lang|locales?|i18n|translations?|messages)\/|\.pot?$|(^|\/)(package(-lock)?|composer)\.json$/.test(path))
    return "messages";
  if (
    /\.([cm]?[jt]sx?|py|rb|php|go|rs|java|kt|cs|swift|c|cpp|h|exs?|dart|scala|vue|svelte|graphql|gql|prisma|proto|html|erb|twig|pug|ejs)$/.test(
      path,
    )
  )
    return "code";
  return /(^|\/)\.env[^/]*$|(net|msmtp)rc$|\.(env|ini|cnf|conf|cfg|properties|ya?ml|toml)$/.test(path)
    ? "settings"
    : "unknown";
}

/** A reference to a secret is not one, and hiding a substitution would hide a command. */
export function isReference(value: string): boolean {
  return (
    /^\$(\{|[A-Z_][A-Z\d_]*$|[a-z_][a-zA-Z_]*$|\d{1,2}[,;)]?$)|^(\{[{%]|#\{|<%|<\?|<.*>$|\*+$|%[\w.]+%$|%env\(|%\(\w+\)s$|%[sdv]$|\{[\w.]*\}$)|\$\(|`/.test(
      value,
    ) || /^\[REDACTED:\d+\]$/.test(value)
  );
}

/** Made of words, as names and sentences are: `resetToken2`, `x-api-key`, but not `Qv7mTz`. */
function isWordy(value: string): boolean {
  const runs = value.match(/[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+/g) ?? [];
  return runs.length < 4 || runs.join("").length / runs.length >= 3.4;
}

/** As a generator makes them, and nobody would name a thing. */
export function looksRandom(value: string): boolean {
  if (value.length < 12 || /\s|^[./~]|:\/\//.test(value)) return false;
  if (/^[\da-f-]{16,}$/i.test(value)) return /\d/.test(value);
  return /[a-z]/i.test(value) && /\d|[a-z][A-Z]|=$/.test(value) && !isWordy(value);
}

const TELLING_WORD =
  /^(pass|passwords?|passwd|passphrase|pwd?|secrets?|tokens?|keys?|auth|credentials?|hash(ed)?|salt|jwt)$/;
const KEYWORD =
  /^(true|false|null|nil|none|undefined|yes|no|on|off|string|str|required|include|same-origin|omit|[|>][-+]?)$/i;
const TERM =
  /^(hashed|encrypted|nullable|optional|sometimes|confirmed|hidden|text|bytes|bool(ean)?|int(eger)?|number|any|unknown|varchar|array|object|bearer|basic|access|refresh|read|write|inherit|latest|default|empty|invalid|missing|expired|reset|ident|peer|trust|md5|prompt)[!?]?$/i;
const SMALL_WORD = /^(the|an?|is|are|was|not|no|to|of|in|for|and|or|your?|this|must|be|has|with|please|enter)$/i;

export function isKeyword(value: string): boolean {
  return KEYWORD.test(value);
}

/** An identifier or a label that speaks of a secret, such as `hashedPassword` or `auth.reset_token`. */
export function namesASecret(value: string): boolean {
  return /^[a-z_$@:#.][a-z_$.:#/>*[\]-]*[!?]?$/i.test(value) && wordsIn(value).some((word) => TELLING_WORD.test(word));
}

function isSentence(value: string): boolean {
  const words = value.trim().split(/\s+/);
  if (words.length < 2 || words.some(looksRandom)) return false;
  const plain = words.filter((word) => /^[("':{%-]*[\p{L}\p{M}\d][\p{L}\p{M}\d'’/._:-]*[)"'}.,:;!?…]*$/u.test(word));
  if (plain.length < words.length * 0.7) return false;
  // A passphrase is words too, but has no grammar and names no file or option.
  return (
    /^\p{Lu}|[.!?:…]$|[^\0-\x7f]|[/-]/u.test(value) || words.some((word) => SMALL_WORD.test(word) || namesASecret(word))
  );
}

/** What programs put under a secret's name: a version, a route, a validation rule, a type, a message. */
export function isOrdinary(value: string): boolean {
  if (value.split("/").some(looksRandom) || looksRandom(value)) return false;
  return (
    TERM.test(value) ||
    !/[\p{L}\d]{2}/u.test(value) ||
    /^([~^<>=v ]{0,3}\d+\.[\dx*]+\.[\w*.+-]+|[~^>]=?\d[\d.]*)( ?(\|\|?|,)? ?[~^<>=]{0,2}\d[\d.x*]*)*$|^(workspace|npm|file|link):/.test(
      value,
    ) ||
    /^(~|\.{0,2}|https?:\/\/[\w.:-]+)(\/[\w.:{}-]*)+$/.test(value) ||
    /^[a-z_]+(:[\w,.-]+)?(\|[a-z_]+(:[^|]+)?)+$|^(min|max):\d+$/.test(value) ||
    !/[!-~]{2}/.test(value) ||
    isSentence(value)
  );
}

/** Whether a string that is given to a secret's name is one. */
export function isSecretLiteral(value: string, name: string, kind: FileKind): boolean {
  if (value === "" || isKeyword(value) || isOrdinary(value)) return false;
  if (kind === "messages") return looksRandom(value);
  // `password: "password"` is a weak password in a file of settings, and a field's name anywhere else.
  const isSetting =
    kind === "settings" || (kind === "unknown" && /^[A-Z\d_]+$/.test(name) && value.toUpperCase() !== name);
  const isLabel = namesASecret(value) && (!isSetting || /[.:]/.test(value));
  const isWeakSecret =
    /^(my|My|super|top|dev|very|change)[_A-Z-]|^secret$/.test(value) && /secret|key|password/i.test(name);
  return !isLabel || isWeakSecret;
}
