import { expect, test } from "bun:test";
import { hasPlaceholder, redact, redactCommand, StreamRedactor } from "../../src/safety/redact.ts";
import { learnSecrets } from "../../src/safety/secrets/known.ts";
import cases from "../fixtures/redaction.json";
import { seeded } from "../support/random.ts";

const random = seeded(7);
/** Made up as the test runs, so that no scanner takes this file for a leak. */
const made = (length: number) =>
  random
    .bytes(length * 2)
    .toString("base64")
    .replace(/[+/=]/g, "")
    .slice(0, length);
const plain = (text: string) => text.replace(/\[REDACTED:\d+\]/g, "•");

const body = [...Array.from({ length: 5 }, () => random.bytes(48).toString("base64")), "QUJDRA=="];
const keyLines = (kind = "RSA ") => [`-----BEGIN ${kind}PRIVATE KEY-----`, ...body, `-----END ${kind}PRIVATE KEY-----`];

const TOKENS = [
  `AKIA${made(16).toUpperCase()}`,
  `ghp_${made(36)}`,
  `github_pat_${made(22)}_${made(59)}`,
  `glpat-${made(20)}`,
  `xoxb-1234567890-${made(24)}`,
  `sk_live_${made(24)}`,
  `sk-${made(48)}`,
  `sk-ant-api03-${made(60)}`,
  `AIza${made(35)}`,
  `npm_${made(36)}`,
  `SG.${made(22)}.${made(43)}`,
  `eyJ${made(20)}.eyJ${made(40)}.${made(43)}`,
];

/** Each • is a secret. */
const SECRETS = [
  "postgres://app:•@db.example.com:5432/app",
  "redis://:•@cache:6379",
  "DATABASE_URL=mysql://root:•@127.0.0.1/app",
  "SECRET=•",
  "DB_PASSWORD=•",
  'export API_KEY="•"',
  "AWS_SECRET_ACCESS_KEY='•'",
  "aws_secret_access_key = •",
  "PGPASSWORD=• psql -h db",
  "APP_KEY=•",
  "SECRET_KEY_BASE=•",
  "SMTP_PASS=•",
  "PASS=•",
  "DBPASS=• CACHE_PASSWORD=• PRIMARY_DB_PASSWORD=• DB_PASSWORD_REPLICA=•",
  "curl -H 'X-Api-Key: •' example.com",
  "config/app.yml:12:  password: •",
  "sed -i 's/^x/TOKEN=•' .env",
  "  password: •",
  "    - POSTGRES_PASSWORD=•",
  '{"user":"a","password":"•","apiKey": "•"}',
  '{"body":"{\\"token\\":\\"•\\"}"}',
  "'secret' => '•',",
  "GET /cb?access_token=•&page=2",
  "level=error password=• user=a",
  "config.api_key=•",
  "//registry.example.com/:_authToken=•",
  "Authorization: Bearer •",
  "curl -H 'Authorization: Basic •' example.com",
  "curl -s -u admin:• example.com",
  "mysql -u root -p• app",
  "redis-cli -h cache -a • ping",
  "tool --password • --token=•",
  "ALTER USER app WITH PASSWORD '•';",
  "define('DB_PASSWORD', '•');",
  "Server=db;Password=•;Database=app",
  "machine example.com login deploy password •",
  "  SetEnv DB_PASSWORD •",
  '  AuthLDAPBindPassword "•"',
  '  proxy_set_header X-Api-Key "•";',
  "  set $api_token '•';",
  "ENV API_TOKEN •",
  "env:\n  - name: DB_PASSWORD\n    value: •\n  - name: PORT\n    value: '3000'",
  "kind: Secret\nstringData:\n  url: •\n  conf: |\n    •\ntype: Opaque\n---",
  "SECRET_KEY = os.environ.get('SECRET_KEY', '•')",
  'ENV.fetch("API_TOKEN") { "•" }',
  "POSTGRES_PASSWORD: ${DB_PASSWORD:-•}",
  'const dbPassword string = "•"',
  "<Password>•</Password>",
  "enable secret 5 •",
  "htpasswd -bc .htpasswd admin •",
  'sql.Open("mysql", "root:•@/shop")',
  'getEnv("JWT_SECRET", "•")',
  'secret_key: str = Field(default="•")',
  'if ($http_x_api_key != "•") {',
  "  option key '•'",
  "[smtp.example.com]:587 ops@example.com:•",
  '"Name": "DB_PASSWORD",\n"Type": "SecureString",\n"Value": "•"',
  "username admin privilege 15 secret 9 •",
  " password 7 •",
  "snmp-server community • RO",
  " neighbor 192.0.2.1 password •",
  "tacacs-server host 192.0.2.1 key 7 •",
  "crypto isakmp key • address 192.0.2.1",
];

const ORDINARY = [
  "commit 3f786850e387550fdab836ed7e6dc881de23001b",
  "sha256:9f86d081884c7d659a2feaa0c55ad015a3bf4f1b2b0b822cd15d6c15b0f00a08",
  `"integrity": "sha512-${made(86)}=="`,
  "request 123e4567-e89b-12d3-a456-426614174000 took 12 ms",
  "https://example.com:8443/a@b and git@example.com:a/b.git and ssh://git@example.com/a",
  "PWD=/srv/app OLDPWD=/ PORT=3000 NODE_ENV=production",
  "max_tokens=4096 TOKEN_TTL=3600 PASSWORD_FILE=/run/secrets/db PUBLIC_KEY=abc",
  "DB_PASSWORD=",
  "DB_PASSWORD=${DB_PASSWORD} TOKEN=$TOKEN",
  "Failed password for root from 192.0.2.1",
  "error: invalid token: expired",
  "SyntaxError: Unexpected token: }",
  "PasswordAuthentication no",
  "const token = await getToken(user);",
  "  password: string;",
  "  password: req.body.password,",
  "connect(password=password, token=self.token)",
  "if (token === expected) return;",
  'grep "TOKEN=" .env && echo "found"',
  "--- PASS: TestLogin (0.01s)",
  "cat: /etc/passwd: Permission denied",
  "task-runner-with-a-very-long-name disk-usage-report-2026-01-01",
  "mkdir -p logs && mysql -u root -p app",
  "-----BEGIN CERTIFICATE-----",
  "'password' => 'hashed',",
  '{ "password": "Password", "token": "auth.invalid_token", "key": "userProfile" }',
  'throw new Error("Invalid token: " + token + ", try again");',
  'type={shown ? "password" : "text"}',
  "password reset",
  'get "/login/reset_password" => "login#reset"',
  "  api_token=$10,",
  "user.Password = *form.Password",
  '"form.label.password": "Wachtwoord"',
  "password: ['required', 'min:8']",
  "    allow_credentials=True,",
  "  'X-CSRF-TOKEN': csrfToken,",
  "  proxy_pass http://app:3000;",
  "const STORAGE_KEY = 'theme';",
  "\tpassword string",
  "kind: ConfigMap\ndata:\n  MODE: production\n  ZONE: internal\nend:",
  "src/app.js:1204:a:b",
  "grep -l -- '-----BEGIN RSA PRIVATE KEY-----' *",
];

test.each(TOKENS.map((token) => [token.slice(0, 4), token]))("hides a token that starts with %s", (_, token) => {
  expect(plain(redact(`sent "${token}", (${token}) x=${token}`))).toBe('sent "•", (•) x=•');
});

test.each(SECRETS)("hides only the secret in %s", (template) => {
  const text = template.replaceAll("•", () => `${made(12)}7`);
  expect(plain(redact(text))).toBe(template);
  expect(redact(redact(text))).toBe(redact(text));
});

test.each(ORDINARY)("leaves %s", (text) => expect(redact(text)).toBe(text));

test.each(cases.map((each) => [each.name, each]))("redaction.json: %s", (_, { text, secret }) => {
  const redactor = new StreamRedactor();
  const streamed = [...text].map((each) => redactor.push(each)).join("") + redactor.end();
  expect(streamed).toBe(redact(text));
  if (secret === null) expect(streamed).toBe(text);
  else expect(streamed).not.toContain(secret.slice(-8));
  expect(redact(streamed)).toBe(streamed);
});

test("the kind of file decides what a bare word is", () => {
  const text = "  password: hunter\n  token: my_token\n";
  expect(redact(text, "src/user.ts")).toBe(text);
  expect(plain(redact(text, "config/app.yml"))).toBe("  password: •\n  token: •\n");
  expect(plain(redact("password: 'hunter'", "src/user.ts"))).toBe("password: '•'");
  expect(redact('"password": "Passwort"', "locales/de.json")).toContain("Passwort");
});

test("a target's own secrets are hidden wherever they stand, and its ordinary values are not", () => {
  const [password, inUrl, unnamed] = [`${made(9)}&"/1`, made(14), made(32)];
  learnSecrets(
    Object.entries({
      DB_PASSWORD: password,
      QUEUE: `amqp://shop:${inUrl}@mq/`,
      MAILER: unnamed,
      APP_NAME: "storefront",
      CACHE_PASSWORD: "storefront",
      PG_PASSWORD: "postgres",
      SESSION_SECRET: "secret",
    }),
  );
  const spelt = [
    password,
    JSON.stringify(password),
    encodeURIComponent(password),
    btoa(password),
    inUrl,
    `x${unnamed}x`,
  ];
  expect(plain(redact(spelt.join(" ")))).toBe('• "•" • • • x•x');
  expect(redact("storefront postgres secret")).toBe("storefront postgres secret");
});

test("hides passwords with punctuation in them", () => {
  expect(plain(redact("DB_PASSWORD=a;b&c`(d)\nurl: amqp://a:p@ss#1@host/\nTOKEN='a b'"))).toBe(
    "DB_PASSWORD=•\nurl: amqp://a:•@host/\nTOKEN='•'",
  );
});

test("never hides a command behind a secret's name", () => {
  expect(plain(redactCommand("TOKEN=abc;reboot"))).toBe("TOKEN=•;reboot");
  expect(redactCommand('TOKEN="$(reboot)" ls')).toBe('TOKEN="$(reboot)" ls');
  const between = `echo ${keyLines()[0]}\nrm -r uploads\nls -l\necho ${keyLines().at(-1)}`;
  expect(redactCommand(between)).toContain("rm -r uploads");
});

test.each([
  ["whole", keyLines().join("\n")],
  ["with CRLF", keyLines("OPENSSH ").join("\r\n")],
  ["in JSON", JSON.stringify({ key: keyLines("").join("\n") })],
  ["in an env file", `PRIVATE_KEY="${keyLines().join("\n")}"\nPORT=1`],
  ["echoed without quotes", keyLines().join(" ")],
  [
    "in a journal",
    keyLines()
      .map((line) => `Jan 01 10:00:00 web app[1]: ${line}`)
      .join("\n"),
  ],
  [
    "in source code",
    keyLines()
      .map((line) => `  "${line}\\n" +`)
      .join("\n"),
  ],
  ["encrypted", keyLines().toSpliced(1, 0, "Proc-Type: 4,ENCRYPTED", "DEK-Info: AES-128-CBC,0A1B", "").join("\n")],
  ["without its end", keyLines().slice(0, 4).join("\n")],
  ["without its start", keyLines().slice(3).join("\n")],
])("hides a private key %s, whole or streamed, and keeps the lines", (_, key) => {
  const text = `before it\n${key}\nafter it\n`;
  const redactor = new StreamRedactor();
  for (const result of [redact(text), [...text].map((each) => redactor.push(each)).join("") + redactor.end()]) {
    expect(body.filter((line) => result.includes(line))).toEqual([]);
    expect(result).toStartWith("before it\n");
    expect(result).toEndWith("\nafter it\n");
    expect(result.split("\n")).toHaveLength(text.split("\n").length);
    expect(redact(result)).toBe(result);
  }
});

test("a secret keeps its number, and no other gets it, even once it is forgotten", () => {
  const first = redact("TOKEN=one");
  expect(redact("TOKEN=two")).not.toBe(first);
  expect(redact("PASSWORD=one")).toBe(first.replace("TOKEN", "PASSWORD"));
  const later = Array.from({ length: 10_001 }, (_, index) => redact(`TOKEN=v${index}`));
  expect(new Set([first, ...later, redact("TOKEN=one")]).size).toBe(10_003);
  expect(hasPlaceholder(first)).toBe(true);
  expect(hasPlaceholder("[REDACTED]")).toBe(false);
});

test("any split into chunks gives what the whole text gives", () => {
  const lines = [
    ...TOKENS,
    ...ORDINARY,
    ...SECRETS.map((line) => line.replaceAll("•", made(14))),
    keyLines().join("\n"),
  ];
  for (let round = 0; round < 100; round++) {
    const text = Array.from({ length: 12 }, () => random.pick(lines)).join("\n");
    const redactor = new StreamRedactor();
    let result = "";
    for (let at = 0, size = 0; at < text.length; at += size) {
      size = 1 + random.int(80);
      result += redactor.push(text.slice(at, at + size));
    }
    expect(result + redactor.end()).toBe(redact(text));
  }
});

test("a finished line comes out at once, and an endless one is not held whole", () => {
  const redactor = new StreamRedactor();
  expect(redactor.push("listening\nnext")).toBe("listening\n");
  const piece = ` ${TOKENS[1]} password=${made(30)}`;
  const early = Array.from({ length: 5000 }, () => redactor.push(piece)).join("");
  expect(early).not.toBe("");
  expect(plain(early + redactor.end())).toBe(`next${" • password=•".repeat(5000)}`);
});

// A search that is not linear would take hours over these, and so pass the runner's time limit.
test.each([
  "a",
  "eyJ",
  "a://b:",
  "token=$(",
  'token="',
  "token:",
  "mysql ",
  " ",
  `${keyLines()[0]}\n`,
  keyLines()[0],
  `${keyLines().at(-1)}\n`,
])("gets through a megabyte of %j", (unit) => {
  const text = `@ PRIVATE KEY token ${unit.repeat(1_000_000 / unit.length)}\nset API_TOKEN=last`;
  expect(plain(redact(text))).toEndWith("TOKEN=•");
});

test.each(["token ", "key=a&", "env('token', '", "token || '", "${token:", "<token>", "token:\n", "a:1:", "1.1.1 "])(
  "gets through a long text of %j",
  (unit) => {
    const text = `@ token ${unit.repeat(100_000 / unit.length)}\nset API_TOKEN=last`;
    expect(plain(redact(text))).toEndWith("TOKEN=•");
  },
);
