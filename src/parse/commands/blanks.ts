import { mapCodeLines } from "./statements.ts";

const YOUR = "your|yours|tu|su|votre|ton|dein|deine|ihr|seu|sua|tuo";
const THING =
  "user(?:name)?|name|domain|site|server|host|project|repo|app|db|database|password|token|key|api|email|ip|bucket|usuario|dominio|proyecto|servidor|contrase|senha|clave|utilisateur|domaine|projet|serveur|benutzer|passwort|projekt";
const WORDS = new RegExp(
  [
    "(?<![\\w.-])/?(?:path|ruta|caminho|chemin|pfad|percorso|путь)/(?:to|a|al|de|para|do|vers|zu|zum|del|к|до)/\\S*",
    `(?<![\\w$\{-])(?:your[-_.][a-z]|(?:${YOUR})[-_]?(?:${THING}))[\\w.-]*(?![\\w.-]*=)`,
    "[/_-]your[-_][a-z][\\w-]*(?![\\w-]*=)",
    "(?<=://\\S{0,200})\\[[a-z_-]{4,}\\](?=[.@:])",
    "(?:你的|您的|あなたの|ваш[аие]?[-_])\\S*",
    "\\b(?:change|replace)[-_]?(?:me|this)\\b",
    "\\b(?:x{1,3}\\.){3}x{1,3}\\b|(?<![\\w.])(?:sk|pk|ghp)[-_](?:\\.{3}|x{3})",
  ].join("|"),
  "iu",
);
/** `sort <in >out` has a space before its `>`, and `<<EOF` and `<(` are not followed by a letter. */
const ANGLED = /(?<!<)<\p{L}(?:[\p{L}\p{N}_ .,@/|'-]{0,60}[\p{L}\p{N}])?>/u;
const SQUARED = /(?<=^|\s)\[(?:[A-Z]{2,}(?:[-_][A-Z]+)+|[a-z]{2,}(?:[-_][a-z]{2,})+)\](?=\s|$)/;
/** These act on the domain that they are given, which is never the reserved one. */
const EXAMPLE_DOMAIN = /(?<=\b(?:certbot|git clone|git remote)\b.{0,200})\bexample\.(?:com|org)\b/;

/** In quotes and heredocs, `<b>` is as likely markup, so there only a name such as `<db_password>` is a blank. */
function inText(text: string): string | undefined {
  if (/<\/|\b(?:grep|sed|awk)\b/.test(text)) return undefined;
  return /(?<!\w)<(?:\p{L}+(?:[-_ ]\p{L}+)+|[A-Z]{3,}|password|username|token|host|domain)>/u.exec(text)?.[0];
}

function inCode(line: string): string | undefined {
  const isMessage = /^\s*(?:echo|printf) /.test(line) && !/[|>] *[\w/.~]\S*[^"']*$/.test(line);
  const bare = line.replace(/"[^"]*"|'[^']*'/g, (quoted) => "_".repeat(quoted.length)).replace(/(?:^|\s)#.*/, "");
  const code = line.slice(0, bare.length);
  const unquoted = ANGLED.exec(bare)?.[0] ?? SQUARED.exec(bare)?.[0];
  if (unquoted || isMessage) return unquoted;
  return WORDS.exec(code)?.[0] ?? inText(code) ?? EXAMPLE_DOMAIN.exec(code)?.[0];
}

/** The first thing in a script that its reader is meant to replace, such as `<your-email>` or `/path/to/app`. */
export function findBlank(script: string): string | undefined {
  let found: string | undefined;
  const look = (find: (line: string) => string | undefined) => (line: string) => {
    found ??= find(line.slice(0, 2000));
    return line;
  };
  const inSetting = (line: string): string | undefined =>
    /^\s*(?:[\w.]+ ?=|server_name|root )/.test(line) ? WORDS.exec(line)?.[0] : undefined;
  mapCodeLines(script, look(inCode), look(inSetting));
  return found;
}
