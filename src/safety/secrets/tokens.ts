import { hasPlaceholder, placeholderFor } from "./placeholders.ts";
import { isReference } from "./values.ts";

/** Tokens that their issuers make recognisable. Each starts at the start of a word, which keeps the search linear. */
const TOKENS = [
  /(?:AKIA|ASIA|ABIA|ACCA)[A-Z0-9]{16}\b/,
  /gh[pousr]_[A-Za-z0-9]{20,}|github_pat_\w{20,}|gl(?:pat|rt|dt|ptt|cbt)-[\w-]{16,}/,
  /xox[abeoprs]-[\w-]{10,}|xapp-\d-[\w-]{10,}/,
  /[sr]k_(?:live|test)_\w{10,}|whsec_[\w+/=]{16,}|sk-(?:ant|proj|svcacct|admin|or)-[\w-]{16,}|sk-[A-Za-z0-9]{20,}/,
  /AIza[\w-]{30,}|ya29\.[\w.-]{20,}|GOCSPX-[\w-]{20,}|SG\.[\w-]{16,}\.[\w-]{16,}/,
  /(?:rbui|npm|hf|gsk|r8|sbp|shp(?:at|ss|ca|pa)|lin_api|ntn|glsa|do[opr]_v1|dapi)_[A-Za-z0-9]{30,}/,
  /(?:pypi-AgE|dckr_pat_|hv[sb]\.|tskey-|sq0(?:atp|csp)-|xai-|xkeysib-|sntry[su]_|sb_secret_|ATATT|AGE-SECRET-KEY-1)[\w=-]{20,}/,
  /key-[a-f0-9]{32}\b|SK[a-f0-9]{32}\b|\d{8,10}:AA[\w-]{33}/,
  /eyJ[\w-]{6,}\.[\w-]{2,}\.[\w-]*(?:\.[\w-]+\.[\w-]+)?/,
];
const TOKEN = new RegExp(`(?<![\\w-])(?:${TOKENS.map(({ source }) => source).join("|")})`, "g");

/** Secrets that their surroundings give away, each with words of which the text must hold one. The first group is the surroundings. */
const PLACED: [hints: string[], pattern: RegExp][] = [
  [
    ["@"],
    /(:\/\/[^\s:/@"']{0,200}(?:@[\w.-]{1,200}(?=:(?!\d{1,5}\b)))?:)(?!\d{1,5}\/)([^\s/"']{1,300}|[^\s@"']{1,300})(?=@[\w[$])/g,
  ],
  [["@"], /(https?:\/\/)([A-Za-z0-9]{32,200})(?=@)/g],
  [
    ["authorization"],
    /(authorization["']?\]?(?: ?[:=,]>? ?["']?| {1,40}["'])(?:bearer|basic|token|digest|bot|apikey) {1,9})([\w.~+/=:-]+)/gi,
  ],
  [["bearer "], /(\bbearer {1,9})((?=[a-z._-]{0,60}\d)[\w.~+/=-]{16,})/gi],
  [["cookie: "], /(\b(?:set-)?cookie: [\w.-]{1,60}=)([^\r\n"']{8,})/gi],
  [["hooks"], /(hooks\.slack\.com\/services\/|discord(?:app)?\.com\/api\/webhooks\/)([\w/-]{16,})/g],
  [["sig"], /([?&](?:sig|signature|x-(?:amz|goog)-signature)=)([\w%+/=-]{16,})/gi],
  [["mysql", "maria"], /(\b(?:mysql|mariadb)[\w-]{0,9} (?:[^\s|;&]{1,200} ){0,12}?-p["']?)([^\s"';|&]+)/g],
  [["sshpass", "redis-cli"], /(\b(?:sshpass -p ?|redis-cli (?:[^\s|;&]{1,200} ){0,12}?-a )["']?)([^\s"';|&]+)/g],
  [["login", "mongo"], /(\b(?:docker login|mongo[a-z]{0,7}) (?:[^\s|;&]{1,200} ){0,12}?-p ["']?)([^\s"';|&]+)/g],
  [["curl"], /(\bcurl (?:[^\s|;&]{1,200} ){0,12}?(?:-[a-zA-Z]{0,5}u|--user) ?["']?[^\s:"']{1,100}:)([^\s"';|&]+)/g],
  [
    [" --"],
    /( --(?:[a-z]{1,20}-){0,2}(?:password|passphrase|token|secret|api-key|requirepass) ["']?)([^\s"';|&<-][^\s"';|&]*)/g,
  ],
  [
    ["password '", "identified"],
    /(\b(?:(?:with|encrypted|login|user \S{1,60}) password|identified (?:with \w{1,40} )?by) ')([^'\n]{1,300})(?=')/gi,
  ],
  [["requirepass", "masterauth"], /(^(?:requirepass|masterauth) "?)([^\s"]+)/gm],
  [
    ["@tcp", "@unix(", "@/", "@("],
    /((?<![\w./-])[\w.-]{1,100}:)(?!\/\/|%[sv]@)([^\s"']{4,300})(?=@(?:(?:tcp6?|unix)?\(|\/\w))/g,
  ],
  [["htpasswd"], /(\bhtpasswd -[a-zA-Z]{0,5}b[a-zA-Z]{0,5} (?:[^\s|;&]{1,200} ){1,4}["']?)([^\s"';|&>]+)/g],
  // HAProxy, Postfix's sasl_passwd and Redis's users.
  [["stats auth"], /(\bstats auth [^\s:]{1,100}:)(\S{1,300})/g],
  [["]"], /(^\[[\w.-]{1,200}\](?::\d{1,5})?[ \t]{1,40}[\w.@+-]{1,200}:)(\S{1,300})(?=\r?$)/gm],
  [[" on "], /(^user \S{1,100} on (?:\S{1,100} ){0,5}?>)(\S{1,300})/gm],
  // .pgpass, and the hashes of .htpasswd and /etc/shadow.
  [
    [":"],
    /((?:^|\t)(?:[a-z*/][\w./*-]{0,200}|[\d.]{7,15}):(?:\d{4,5}|\*):[\w*.-]{1,63}:[\w*.@-]{1,63}:)(\S{1,300})(?=\r?$)/gim,
  ],
  [[":$", ":{sha}"], /((?:^|\t)[\w.@-]{1,100}:)((?:\$(?:apr1|[156y]|2[aby])\$|\{SHA\})[^\s:]{20,200})/gm],
  // Routers and switches.
  [
    ["enable ", "username ", "password ", "secret ", "key ", "md5 "],
    /(^[ \t]{0,20}(?:enable (?:secret|password)(?: level \d{1,2})?(?: \d| sha512)?|username \S{1,64}(?: [\w-]{1,20}){0,6}? (?:secret|password)(?: \d| sha512)?|neighbor \S{1,64} password(?: \d)?|(?:password|secret|key) [05-9]|(?:tacacs|radius)-server(?: \S{1,64}){0,6}? key(?: \d)?|crypto isakmp key(?: \d)?|ip ospf (?:authentication-key|message-digest-key \d{1,3} md5)(?: \d)?|ntp authentication-key \d{1,9} md5|ppp (?:chap|pap sent-username \S{1,64}) password(?: \d)?) )((?!(?:\d|sha512|level) )\S{1,300})(?= ?\r?$| (?:address|role|privilege|encrypted|\d)\b)/gm,
  ],
  [
    ["key-string", "shared-key", "wpa-psk"],
    /(^[ \t]{0,20}(?:key-string|pre-shared-key(?: local| remote)?|wpa-psk (?:ascii|hex))(?: \d)? )((?!\d )[^\s"]{1,300})(?=\r?$)/gm,
  ],
  [["snmp"], /(\b(?:snmp-server|set snmp|snmp-agent) community (?:read |write )?|^r[ow]community6? )([^\s;]{1,300})/gm],
  [["snmp-server user"], /( (?:auth (?:md5|sha\S{0,4})|priv (?:3?des|aes(?:[ -]\d{3})?)) )((?!\d{3} )\S{1,300})/g],
  [["phash "], /( phash "?)(\$[^"\s]{1,300})/g],
  [['"$'], /((?:-password|secret|-key|ascii-text) ")(\$\d\$[^"\s]{1,300})/g],
  [
    ["password ", "passwd ", "secret "],
    /(\b(?:set \w{0,12}(?:password|passwd|secret) ENC|password (?:irreversible-)?cipher) )(\S{1,1000})/g,
  ],
];

export function withoutTokens(text: string): string {
  let result = /[\w.-]{14}/.test(text) ? text.replace(TOKEN, placeholderFor) : text;
  const lower = text.toLowerCase();
  for (const [hints, pattern] of PLACED) {
    if (!hints.some((hint) => lower.includes(hint))) continue;
    result = result.replace(pattern, (whole, before: string, secret: string) =>
      isReference(secret) || hasPlaceholder(whole.slice(before.length - 10)) ? whole : before + placeholderFor(secret),
    );
  }
  return result;
}
