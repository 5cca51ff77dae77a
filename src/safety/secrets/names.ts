/** What a name says about the value that it is given. */

/** Every name of a secret holds one of these, so that most text needs no closer look. */
export const HINT = /secret|token|pass|pw|key|auth|cred|salt|psk|pepper/i;

const SECRET_NAME =
  /(secrets?|token|passw(or)?d|passphrase|(^|_|db|pg|sql|ssh|root|user|admin|smtp|mail|ftp|redis|store|key|require)pass|(_|db|root|bind)pwd?|credentials?|_salt|_pepper|(^|_)psk|_auth|secret_key_base|(api|app|access|account|secret|private|signing|encryption|master|license|auth|client|session|service|role|jwt|admin|shared|preshared)_?keys?)(_(\d+|prod\w*|live|test|dev|old|new|b64|base64|data|value))?$/;
const NOT_SECRET_NAME =
  /(^|_)(pub|public|publishable|site)_(\w+_)?key$|(^|_)((primary|foreign|sort|partition|cache)_key|(page|max)_token)$|^(next_token|nopasswd|(proxy|fastcgi|uwsgi|scgi|grpc|memcached)_pass)$|^(no|has|is|use)_|(^|_)(labels?|errors?|menu|placeholders?)_/;
/** In the environment, a telling word counts anywhere in the name, unless the last word says that it is about one. */
const SECRET_VARIABLE = /^(?=[A-Z\d_]+$)(\w*_KEY|(\w*_)?(SECRET|PASSWORD|TOKEN|API_KEY)_\w+)$/;
const ABOUT_A_SECRET =
  /_(FILE|PATH|DIR|UR[LI]|ENDPOINT|NAME|ID|ARN|TYPE|HEADER|PREFIX|TTL|EXPIR\w+|LIFETIME|TIMEOUT|AGE|SECONDS|MINUTES|HOURS|DAYS|MS|LENGTH|SIZE|LIMIT|COUNT|ROUNDS|ALGORITHM|ENABLED|REQUIRED|POLICY|ISSUER|AUDIENCE|VERSION)$/;

export function wordsIn(name: string): string[] {
  return name
    .replace(/(?<=[a-z])(?=[A-Z])/g, "_")
    .toLowerCase()
    .split(/[^a-z\d]+/);
}

/** `possible` is for a name such as `key`, whose value is a secret only if it looks random. */
export function secrecyOf(name: string, isCode = false): "sure" | "possible" | undefined {
  if (!HINT.test(name)) return undefined;
  const snake = wordsIn(name).join("_");
  if (NOT_SECRET_NAME.test(snake)) return undefined;
  if (SECRET_NAME.test(snake) || name === "Pwd") return "sure";
  // A program's constants are written like variables, and `STORAGE_KEY` is more often the name of something.
  if (SECRET_VARIABLE.test(name) && !ABOUT_A_SECRET.test(name)) return isCode ? "possible" : "sure";
  return /(^|_)(keys?|auth|salts?|pwd?|tokens|passwords|pepper|key_data)$/.test(snake) && name !== "PWD"
    ? "possible"
    : undefined;
}
