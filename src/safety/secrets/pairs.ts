import { placeholderFor } from "./placeholders.ts";
import { isReference } from "./tokens.ts";

const HINT = /secret|token|pass|pwd|key|auth|cred|salt/i;
/** A name and what joins it to its value: `A=`, `a: `, `"a": `, `'a' => `, also with escaped quotes. */
const NAME = /(?<![\w.-])([\w.-]{3,100})(\\?["']\]?)?([ \t]{0,40}(?:=>|:=|=(?!=)|:(?![:/]))[ \t]{0,40})/g;
const SECRET_NAME =
  /(secrets?|token|passw(or)?d|passphrase|(^|_|db|pg|sql|ssh|root|user|admin)pass|_pwd|credentials?|_salt|_auth|secret_key_base|(api|app|access|account|secret|private|signing|encryption|master|license|auth|client|session|service|role|jwt|admin|shared)_?key)(_(\d+|prod\w*|live|test|dev|old|new|b64|base64|data|value))?$/;
const NOT_SECRET_NAME =
  /(^|_)(pub|public|publishable)_(\w+_)?key$|(^|_)((primary|foreign|sort|partition|cache)_key|(page|max)_token)$|^(next_token|nopasswd)$|^(no|has|is|use)_/;
/** In the environment, a telling word counts anywhere in the name, unless the last word says that it is about one. */
const SECRET_VARIABLE = /^(?=[A-Z\d_]+$)(\w*_KEY|(\w*_)?(SECRET|PASSWORD|TOKEN|API_KEY)_\w+)$/;
const ABOUT_A_SECRET =
  /_(FILE|PATH|DIR|UR[LI]|ENDPOINT|NAME|ID|ARN|TYPE|HEADER|PREFIX|TTL|EXPIR\w+|LIFETIME|TIMEOUT|AGE|SECONDS|MINUTES|HOURS|DAYS|MS|LENGTH|SIZE|LIMIT|COUNT|ROUNDS|ALGORITHM|ENABLED|REQUIRED|POLICY|ISSUER|AUDIENCE|VERSION)$/;
const NOT_A_VALUE =
  /^(true|false|null|nil|none|undefined|yes|no|on|off|string|str|required|include|same-origin|omit|[|>][-+]?)$/i;
const CODE =
  /^(await|new|async|function|lambda)$|^[\w.$>:-]{1,100}[([]|^(self|this|req|request|process|os|env|config|settings|args|params|user|data|options)\.|^[[{(]/;

function isSecretName(name: string): boolean {
  const snake = name.replace(/(?<=[a-z])(?=[A-Z])|[.-]/g, "_").toLowerCase();
  return (
    (SECRET_NAME.test(snake) || (SECRET_VARIABLE.test(name) && !ABOUT_A_SECRET.test(name))) &&
    !NOT_SECRET_NAME.test(snake)
  );
}

interface Position {
  name: string;
  joint: string;
  startsLine: boolean;
  /** What follows the value, as far as it matters. */
  rest: string;
}

/** Without quotes, only the look of a line tells a setting from program code or a sentence. */
function isBareSecret(value: string, { name, joint, startsLine, rest }: Position): boolean {
  if (joint === "=") return name === name.toUpperCase() || !(CODE.test(value) || name.endsWith(value));
  if (/^x-/i.test(name)) return true;
  if (CODE.test(value) || /[;,:]$/.test(value)) return false;
  const endsLine = /^[ \t]*(\r?\n|#|$)/.test(rest);
  return (
    (startsLine && endsLine && joint.trim() !== "=>" && name !== "passwd") ||
    (value.length >= 6 && /\d/.test(value) && /[a-z]/i.test(value))
  );
}

const QUOTED: Record<string, RegExp> = {
  '"': /(")((?:\\.|[^"\\\n]){0,8000})/y,
  "'": /(')([^'\n]{0,8000})/y,
  "\\": /(\\")([^"\\\n]{0,8000})/y,
};

function valueAt(text: string, at: number, bare: RegExp): [quote: string, value: string] {
  const pattern = QUOTED[text[at] ?? ""] ?? bare;
  pattern.lastIndex = at;
  const [, quote = "", value = ""] = pattern.exec(text) ?? [];
  return [quote, value];
}

/** Only indentation, a list's dash, or what grep and loggers put first. */
const LINE_START = /(^|\n|\d:|\| )[ \t]*(export |- |[#+-] ?)?$/;
const TO_WHITE_SPACE = /()(\S*)/y;
const TO_PUNCTUATION = /()((?:[^\s"';&|<>,)}\\]|[,)}](?=\w))*)/y;

/** Names that only look as if they were being given a value. */
function isNoSetting(
  before: string,
  [, name, closing, joint = ""]: RegExpMatchArray,
  next: string | undefined,
): boolean {
  // In `grep "TOKEN=" .env` the quote closes a string, and `A= b` sets A to nothing.
  if ((!closing && /["']$/.test(before) && before.at(-1) === next) || /^=\s/.test(joint)) return true;
  return joint.includes(":") && (before.endsWith("/") || name === "PASS");
}

/** Hides the values in `SECRET=value` and its like. In a command, a value ends where the shell ends it. */
export function withoutSecretValues(text: string, isCommand: boolean): string {
  if (!HINT.test(text)) return text;
  let result = "";
  let copied = 0;
  let searched = 0;
  for (const match of text.matchAll(NAME)) {
    const { 0: whole, 1: name = "", 3: joint = "", index } = match;
    if (index < searched || !HINT.test(name) || !isSecretName(name)) continue;
    const before = text.slice(Math.max(index - 60, 0), index);
    const at = index + whole.length;
    if (isNoSetting(before, match, text[at])) continue;
    const startsLine = LINE_START.test(before);
    const [quote, value] = valueAt(text, at, startsLine && !isCommand ? TO_WHITE_SPACE : TO_PUNCTUATION);
    const end = at + quote.length + value.length;
    // Outside a command, a password may well have a backtick somewhere in it.
    const refers = isReference(value) && (isCommand || /^[$`{<*%[]/.test(value));
    // The search goes on inside a reference, as in `${A:-TOKEN=x}`, but never over a long one again.
    searched = refers ? Math.max(at, end - 200) : end;
    if (value === "" || refers || NOT_A_VALUE.test(value)) continue;
    if (!quote && !isBareSecret(value, { name, joint, startsLine, rest: text.slice(end, end + 40) })) continue;
    result += text.slice(copied, at + quote.length) + placeholderFor(value);
    copied = end;
  }
  return result + text.slice(copied);
}
