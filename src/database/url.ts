export interface DatabaseUrl {
  engine: "postgresql" | "mysql";
  user: string | undefined;
  password: string | undefined;
  /** A name, an address, or for PostgreSQL a socket's folder. */
  host: string | undefined;
  port: string | undefined;
  database: string;
  parameters: Map<string, string>;
}

const SCHEMES: [RegExp, DatabaseUrl["engine"]][] = [
  [/^(?:postgres(?:ql)?|postgis|pgsql|psql)(?:\+\w+)?$/i, "postgresql"],
  [/^(?:mysql2?|mariadb|trilogy)(?:\+\w+)?$/i, "mysql"],
];
const ADDRESS = /^(\[[^\]]*\]|[^:/?]*)(?::(\d*))?(?:\/([^?]*))?(?:\?(.*))?$/s;

/** A `%` that starts no escape is taken as it stands, as the frameworks' own parsers do. */
function decoded(text: string): string {
  return text.replace(/(?:%[\da-f]{2})+/gi, (escapes) => Buffer.from(escapes.replaceAll("%", ""), "hex").toString());
}

/** The last `@` before the query, since people leave `@`, `/` and `#` in passwords unescaped. */
function endOfLogin(rest: string): number {
  const query = rest.search(/\?[\w-]+=/);
  return rest.lastIndexOf("@", query < 0 ? undefined : query);
}

/** Gives the reason where the text is no usable URL. That never quotes the text, which may hold a password. */
export function parseDatabaseUrl(text: string): DatabaseUrl | string {
  const [, scheme = "", rest = ""] = /^(?:jdbc:)?([\w+]+):(?:\/\/)?(.*)$/s.exec(text.trim()) ?? [];
  const engine = SCHEMES.find(([pattern]) => pattern.test(scheme))?.[1];
  if (/^(?:file|sqlite)/i.test(scheme)) return "it names an SQLite file, which goes under `database:` as `sqlite:`";
  if (!engine) return "it does not start with postgres:// or mysql://";
  const at = endOfLogin(rest);
  const [, user, password] = /^([^:]*)(?::(.*))?$/s.exec(rest.slice(0, Math.max(at, 0))) ?? [];
  const address = ADDRESS.exec(rest.slice(at + 1));
  if (!address) return "its host and port cannot be read";
  const [, host = "", port, path = "", query = ""] = address;
  const pairs = query.split("&").map((pair) => /^([^=]+)=(.*)$/s.exec(pair)?.slice(1).map(decoded));
  const parameters = new Map(pairs.filter((pair) => pair !== undefined) as [string, string][]);
  const field = (name: string, own = ""): string | undefined => parameters.get(name) || decoded(own) || undefined;
  const url = {
    engine,
    user: field("user", user),
    password: field("password", password),
    host: field("host", host.replace(/^\[|\]$/g, "")),
    port: field("port", port),
    parameters,
  };
  const database = field("dbname", path) ?? (engine === "postgresql" ? url.user : undefined);
  if (database === undefined) return "it names no database";
  if (/[\0\n]/.test(decoded(rest))) return "it holds a line break or a NUL";
  return { ...url, database };
}
