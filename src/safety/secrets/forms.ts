import { HINT, secrecyOf } from "./names.ts";
import { hasPlaceholder, placeholderFor } from "./placeholders.ts";
import {
  type FileKind,
  isKeyword,
  isOrdinary,
  isReference,
  isSecretLiteral,
  looksRandom,
  namesASecret,
} from "./values.ts";

/** Ways to give a name a value within one line, other than `=` and `:`. */

/** What grep and `cat -n` put before a line. */
export const LINE_PREFIX = String.raw`(?:[ ]{0,8}\d{1,9}\t|(?:[\w./-]{1,200}[:-])?\d{1,9}[:-](?!\d))?`;
const START = String.raw`^${LINE_PREFIX}[ \t]{0,80}`;
const NAME = String.raw`(?<name>[\w.:-]{2,100})`;
const STRING = String.raw`(?<quote>["'])(?<value>(?:(?!\k<quote>)[^\n\\]|\\.){1,2000})(?=\k<quote>)`;
const STRING_OR_WORD = String.raw`(?<quote>["']?)(?<value>(?<=["'])(?:(?!\k<quote>)[^\n]){1,2000}|[^\s"';]{1,2000})`;
const GAP = String.raw`[ \t]{0,40}`;

/** Each ends with its value. `isTerse` is for one that a sentence or a line of code can have too. */
const FORMS: [hint: RegExp, source: string, isTerse?: boolean][] = [
  // PHP's constants, and the default of a variable that is not set.
  [
    /define|env|config|Property/i,
    String.raw`\b(?:define|(?:[gG]et_?)?[eE]nv\w{0,20}|environ\.(?:get|setdefault)|ENV\.fetch|config(?:\.get)?|[gs]etProperty|env\.\w{1,9})\(${GAP}["']${NAME}["'],${GAP}(?:default ?[=:] ?)?${STRING}`,
  ],
  [
    /\|\||\?[?:]| or |\) \{/,
    String.raw`(?<![\w.:-])${NAME}(?:["'][\])])?${GAP}(?:\|\||\?\?|\?:| or |(?<=["']\) )\{)${GAP}${STRING}`,
  ],
  [/\$\{/, String.raw`\$\{(?<name>[\w.]{2,100}):[-=]?(?<value>[^}\s$"'?+\x60-][^}\s$\x60]{0,500})(?=\})`],
  [
    /default ?[=:]/,
    String.raw`(?<![\w.:-])(?<name>\w{2,100})(?:: ?[\w.[\]]{1,40})? ?= ?[\w.]{1,40}\((?:["']\w{1,100}["'], )?default ?[=:] ?${STRING}`,
  ],
  [/\$http_|\$arg_/, String.raw`\(\$(?:http|arg)_${NAME} !?= ${STRING}`],
  // nginx, Apache, a Dockerfile and fish.
  [
    /_param|header|set\s|env|define|option/i,
    String.raw`(?:${START}|[{;] )(?:(?:fastcgi|uwsgi|scgi)_param|(?:proxy|grpc)_set_header|passenger_env_var|set(?: -[gxU]{1,3})?|[sS]et[eE]nv|Define|ENV|option|(?:Request)?Header set)[ \t]{1,40}\$?${NAME}[ \t]{1,40}(?!=)${STRING_OR_WORD}`,
  ],
  // A directive of its own, as in .netrc, msmtprc, redis.conf and `AuthLDAPBindPassword`.
  [
    / |\t/,
    String.raw`${START}(?<name>[\w.-]{2,100})[ \t]{1,40}(?![=:])${STRING_OR_WORD}(?=\k<quote>;?[ \t]*\r?$)`,
    true,
  ],
  [
    /login |machine /,
    String.raw`\b(?:login|machine) \S{1,200} (?<name>password) (?<value>\S{1,300})(?= (?:login|account|machine) |[ \t]*\r?$)`,
    true,
  ],
  // A name and a value as two fields.
  [
    /value/i,
    String.raw`\b(?:name|key|Name|Key|ParameterKey)\\?["']?${GAP}[:=]${GAP}["']${NAME}["'],?[ \t]{1,40}["']?(?:value|Value|ParameterValue)["']?${GAP}[:=]${GAP}${STRING}`,
  ],
  [/","[vV]alue/, `"(?:name|key|Name|Key)":"${NAME}","[vV]alue":${STRING}`],
  [/<\//, String.raw`<(?:\w{1,20} name=")?${NAME}"?>(?<value>[^<\n]{1,500})(?=<\/)`],
  // An option in a list of arguments, and a row of a table.
  [/["']--/, `["']--${NAME}["'],${GAP}(?!["']-)${STRING}`],
  [/\| /, String.raw`${START}\|? ?(?<name>[\w.-]{2,100})[ ]{1,80}\| (?<value>[^\s|]{1,500})(?= *(?:\||\r?$))`, true],
  [/\t/, String.raw`^(?<name>[A-Z][A-Z\d_]{1,100})\t(?<value>[^\t\n]{1,500})(?=\t)`],
];

const compiled: RegExp[] = [];

function isSecret(
  { name = "", value = "", quote }: Record<string, string | undefined>,
  kind: FileKind,
  isTerse: boolean,
): boolean {
  const secrecy = secrecyOf(name);
  const refers =
    isReference(value) && /^[$`{<*%[#]/.test(value) && !/ .* /.test(value.replace(/^\{[{%].*|^<[%?].*|^\$[({].*/, ""));
  if (!secrecy || refers || hasPlaceholder(value)) return false;
  if (secrecy === "possible") return looksRandom(value);
  if (!isTerse || quote) return isSecretLiteral(value, name, kind);
  if (kind === "code" || kind === "messages" || isKeyword(value) || isOrdinary(value)) return false;
  // `password reset` is a heading, and `token string` a field. A word alone counts only in the directive's own spelling.
  if (/^[a-z_.*[\]]+[.,:!?]?$/i.test(value) && !looksRandom(value)) {
    return (
      /^(password|\w+_pass(word)?|rootpw|bindpw)$/.test(name) &&
      /^[a-z]{6,}$/i.test(value) &&
      (kind === "settings" ||
        !/^(\w+(ed|ing|ion|ment)s?|policy|manager|length|strength|recovery|string|change|fields?)$/i.test(value)) &&
      !namesASecret(value)
    );
  }
  return value.length >= 4 && !/^\d{1,3}$|[({]/.test(value);
}

export function withoutOtherForms(text: string, kind: FileKind): string {
  if (!HINT.test(text)) return text;
  let result = text;
  for (const [index, [hint, source, isTerse = false]] of FORMS.entries()) {
    if (!hint.test(text)) continue;
    compiled[index] ??= new RegExp(source, "gm");
    result = result.replace(compiled[index], (whole: string, ...rest) => {
      const groups = rest.at(-1) as Record<string, string | undefined>;
      const { value = "" } = groups;
      return isSecret(groups, kind, isTerse) ? whole.slice(0, -value.length) + placeholderFor(value) : whole;
    });
  }
  return result;
}
