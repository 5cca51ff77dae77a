/** What a line of a log gives away. */
export interface Sign {
  /** Stable, for scripts. */
  id: string;
  title: string;
  hint: string;
  patterns: RegExp[];
}

const DATABASE = String.raw`(\b(5432|6432|3306|6379|27017|1433|26257)\b|postgre|psycopg|pgsql|\bpg::|mysql|mariadb|redis|mongo|sequelize|sqlstate|database)`;
const REFUSED = "(ECONNREFUSED|connection ?refused|connection to .{1,80} refused)";
const VARIABLE = String.raw`\b([A-Z][A-Z0-9]*(_[A-Z0-9]+)+|env\.[A-Z]+)\b`;

export const DISK_FULL: Sign = {
  id: "disk_full",
  title: "The disk is full",
  hint: "Free some room: old logs, caches and images are the usual bulk.",
  // Node reports the limit on file watchers as ENOSPC too.
  patterns: [/\bENOSPC\b(?!.*watch)|\bEDQUOT\b/, /no space left on device|disk quota exceeded|disk (is )?full/i],
};

export const OUT_OF_MEMORY: Sign = {
  id: "out_of_memory",
  title: "Out of memory",
  hint: "Use less memory, raise the service's limit, or add memory or swap.",
  patterns: [
    /\bENOMEM\b|\b(OutOf)?MemoryError\b|std::bad_alloc|OOMKilled"?(=|: ?)true|\d+ Killed\b|^Killed$/,
    /out of memory|\boom[-_ ]kill(er|ed)?\b|cannot allocate memory|memory size of \d+ bytes exhausted/i,
    /memory allocation of \d+ bytes failed/,
  ],
};

/** A line counts for the first sign that it matches, so the more specific ones come first. */
export const SIGNS: Sign[] = [
  {
    id: "port_in_use",
    title: "The port is in use",
    hint: "Stop what holds the port, or give the service another.",
    patterns: [
      /EADDRINUSE|AddrInUse|Connection in use: |Is port \d+ in use/,
      /address (already )?in use|port (\d+ )?(is|was) already (allocated|in use)/i,
    ],
  },
  {
    id: "missing_module",
    title: "A module is missing",
    hint: "Check the import's path, install dependencies in before_restart, and see that the file is not ignored.",
    patterns: [
      /MODULE_NOT_FOUND|ModuleNotFoundError|\bImportError\b|ClassNotFoundException|NoClassDefFoundError|GemNotFound/,
      /cannot find (module|package)|no module named|cannot load such file|module not found|failed opening required/i,
      /Class ["'].{1,200}["'] not found|error while loading shared libraries|Can't locate \S+ in @INC/,
    ],
  },
  {
    id: "database_refused",
    title: "The database refused the connection",
    hint: "Check that the database runs, and the address and login that the service uses.",
    patterns: [
      new RegExp(`^(?=.*${REFUSED}).*${DATABASE}`, "i"),
      /can't (connect to (local )?(MySQL )?server|reach database server)|could not connect to (server|(the )?database)/i,
      /password authentication failed|access denied for user|no pg_hba.conf entry|too many clients already/i,
      /connection to server (at|on socket) .* failed|Mongo(ose)?ServerSelectionError/,
    ],
  },
  DISK_FULL,
  OUT_OF_MEMORY,
  {
    id: "permission",
    title: "Permission was denied",
    hint: "Check the owner and mode of that path. A port below 1024 needs a privilege.",
    patterns: [
      /\bE(ACCES|PERM|ROFS)\b|PermissionError/,
      /permission denied|operation not permitted|read-only file system/i,
    ],
  },
  {
    id: "missing_variable",
    title: "A variable is not set",
    hint: "Set it where the service starts: `env` in the config, the unit, or the server's .env file.",
    patterns: [
      /KeyError\b.{0,20}["'][A-Z][A-Z0-9_]+["']|key not found: "[A-Z][A-Z0-9_]+"|unbound variable|parameter (null or )?not set/,
      /\b(missing|required|undefined|unset|set the)\b.{0,60}\benv(ironment)?[ _]?(var(iable)?s?\b|:)/i,
      /\benv(ironment)?[ _]var(iable)?s?\b.{0,80}\b(not (set|found|defined|present)|missing|required|undefined|must be)/i,
      new RegExp(
        `${VARIABLE}["'\`]?:? (setting )?(is |was )?(not set|not defined|missing|required|undefined|must (be set|not be empty))`,
      ),
      new RegExp(`\\b[Mm]issing\\b.{0,30}${VARIABLE}`),
    ],
  },
  {
    id: "syntax_error",
    title: "There is a syntax error",
    hint: "Correct the file and line that the log names.",
    patterns: [/\b(Syntax|Indentation|Tab|Parse)Error\b/, /syntax error|PHP Parse error/i],
  },
  {
    id: "missing_program",
    title: "A program was not found",
    hint: "Install it, or put it on the PATH with `setup` or in the service's unit.",
    patterns: [
      /command not found|sh: (\d+: )?\S+: not found|status=203\/EXEC|executable file not found|spawn \S+ ENOENT/,
    ],
  },
  {
    id: "connection_refused",
    title: "Something that the service calls refused the connection",
    hint: "Check that what should listen on that address runs.",
    patterns: [new RegExp(REFUSED, "i")],
  },
];

export function signOf(line: string): Sign | undefined {
  // What visitors ask for is in an access log, and is no sign of anything.
  if (/"(GET|POST|PUT|PATCH|DELETE|HEAD) .* HTTP\/[\d.]+" \d{3}/.test(line)) return undefined;
  return SIGNS.find(({ patterns }) => patterns.some((pattern) => pattern.test(line)));
}
