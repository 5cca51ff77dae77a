import { HINT, secrecyOf } from "./names.ts";
import { placeholderFor } from "./placeholders.ts";
import {
  type FileKind,
  isKeyword,
  isOrdinary,
  isReference,
  isSecretLiteral,
  looksRandom,
  namesASecret,
} from "./values.ts";

/**
 * A name and what joins it to its value: `A=`, `a: `, `"a": `, `'a' => `, `env[A] = `, `a: str = `, also with escaped
 * quotes. The value may start with a string's prefix.
 */
const NAME =
  /(?<![\w.-])([\w.-]{2,100})(\\?["']\]?|\])?(?:: ?[\w.&[\]]{1,40}(?: \| \w{1,20})?(?= = \w?["'])| string(?= = "))?([ \t]{0,40}(?:=>|:=|=(?!=)|:(?![:/]))[ \t]{0,40})(?:(?:[bru]|SecretStr\(|\[ ?)(?=["']))?/g;
const CODE =
  /^(await|new|async|function|lambda)$|^[\w.$>:@&*!?-]{1,100}[([]|^(self|this|req|request|process|os|env|config|settings|args|params|user|data|options|var|local)\.|^[[{(]|^\$\w+->/;
const MEMBER = /^[$@*&]?[a-z_]\w*((\??\.|::)[a-z_]+\d{0,2})+$/i;
const TYPE = /^([A-Z][a-z]+)*(Str(ing)?|Bytes|Type|Field)[!?]?$|^\w+<|^[A-Z][a-z]+!$(?<=^(String|Int|Boolean|Float)!)/;

interface Position {
  name: string;
  joint: string;
  startsLine: boolean;
  /** What follows the value, as far as it matters. */
  rest: string;
  kind: FileKind;
}

/** `password = form.password` and `password: hashedPassword`. */
function isExpression(value: string, kind: FileKind): boolean {
  if (CODE.test(value)) return true;
  const bare = value.replace(/[,;)]+$/, "");
  return (
    kind !== "settings" &&
    !bare.split(".").some(looksRandom) &&
    (MEMBER.test(bare) || TYPE.test(bare) || namesASecret(bare))
  );
}

/** Without quotes, only the kind of file and the look of a line tell a setting from program code or a sentence. */
function isBareSecret(value: string, { name, joint, startsLine, rest, kind }: Position): boolean {
  if (kind === "code" || kind === "messages") {
    return (
      /^[\w+/=-]+$/.test(value) &&
      /\d/.test(value) &&
      (looksRandom(value) || (joint === "=" && !namesASecret(value.replace(/\d$/, ""))))
    );
  }
  const isVariable = name === name.toUpperCase();
  if (joint === "=")
    return (
      (isVariable && !/^\/(run|etc|var)\//.test(value)) ||
      !(isExpression(value, kind) || name.endsWith(value) || isOrdinary(value))
    );
  if (/^x-/i.test(name)) return !isExpression(value, kind);
  if (CODE.test(value) || /[;,:]$/.test(value) || isOrdinary(value)) return false;
  if (isExpression(value, kind) && !(isVariable && joint.startsWith(":") && !MEMBER.test(value))) return false;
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

/** Only indentation, a list's dash, or what grep, `cat -n` and loggers put first. */
const LINE_START = /(^|\n|\d[:\t]|\| )[ \t]*(export |- |[#+-] ?|\w+\[|(ENV|ARG) |Environment=)?$/;
const TO_WHITE_SPACE = /()(\S*)/y;
const TO_PUNCTUATION = /()((?:[^\s"';&|<>,)}\\]|[,)}](?=\w))*)/y;
/** In a line of a log or a connection string, `&` and `;` end a value only where another pair follows. */
const TO_NEXT_PAIR =
  /()((?:[^\s"';&|<>,)}\\]|[,)}](?=\w)|[;&|](?![\w.%[\]-]{1,40}=|[A-Z]\w{1,20} \w{1,20}=|[\s"'&|]|$))*)/y;
const TO_CLOSING: Record<string, RegExp> = { '"': /()((?:\\.|[^\s"\\])*)/y, "'": /()([^\s']*)/y };

/** Where a value without quotes of its own ends. */
function bareValueIn(before: string, name: string, isCommand: boolean): RegExp {
  // In `"PASSWORD=a&b"` the pair is a string of its own.
  const closing = name === name.toUpperCase() && /(^|[\s[,=(])["']$/.test(before) && TO_CLOSING[before.at(-1) ?? ""];
  if (isCommand) return closing || TO_PUNCTUATION;
  return closing || (LINE_START.test(before) ? TO_WHITE_SPACE : TO_NEXT_PAIR);
}

/** Names that only look as if they were being given a value. */
function isNoSetting(before: string, [, name, closing, joint = ""]: RegExpMatchArray, after: string): boolean {
  // In `grep "TOKEN=" .env` and `"Bad token: " + token` the quote closes a string, and `A= b` sets A to nothing.
  const [next = ""] = after;
  const line = before.slice(before.lastIndexOf("\n") + 1);
  const closesString =
    /["']/.test(next) && (line.endsWith(next) || (line.split(next).length % 2 === 0 && /^.([\s,;)+]|$)/.test(after)));
  if ((!closing && closesString) || /^=\s/.test(joint)) return true;
  if (closing && before.endsWith("/")) return true;
  // `a ? "token" : "none"` and `case "token": ...` give no value either.
  return joint.includes(":") && (/\/$|(\?|case) ["']?$|nexpected $/.test(before) || name === "PASS");
}

/** Hides the values in `SECRET=value` and its like. In a command, a value ends where the shell ends it. */
export function withoutSecretValues(text: string, kind: FileKind, isCommand: boolean): string {
  if (!HINT.test(text)) return text;
  let result = "";
  let copied = 0;
  let searched = 0;
  for (const match of text.matchAll(NAME)) {
    const { 0: whole, 1: name = "", 3: joint = "", index } = match;
    const secrecy = index >= searched && secrecyOf(name, kind === "code" || (kind === "unknown" && joint === " = "));
    if (!secrecy) continue;
    const before = text.slice(Math.max(index - 60, 0), index);
    const at = index + whole.length;
    if (isNoSetting(before, match, text.slice(at, at + 2))) continue;
    const [quote, value] = valueAt(text, at, bareValueIn(before, name, isCommand));
    const end = at + quote.length + value.length;
    // Outside a command, a password may well have a backtick somewhere in it.
    const refers = isReference(value) && (isCommand || /^[$`{<*%[#]/.test(value));
    // The search goes on inside a value that stays, as in `${A:-TOKEN=x}`, but never over a long one again.
    searched = Math.max(at, end - 200);
    if (value === "" || refers || isKeyword(value.replace(/[,;)]+$/, ""))) continue;
    const position = { name, joint, kind, startsLine: LINE_START.test(before), rest: text.slice(end, end + 40) };
    const isVariable = joint === "=" && name === name.toUpperCase() && kind !== "code" && !whole.includes("[");
    const isSecret = quote ? isVariable || isSecretLiteral(value, name, kind) : isBareSecret(value, position);
    if (!isSecret || ((secrecy === "possible" || /\[ ?$/.test(whole)) && !looksRandom(value))) continue;
    result += text.slice(copied, at + quote.length) + placeholderFor(value);
    copied = end;
    searched = end;
  }
  return result + text.slice(copied);
}
