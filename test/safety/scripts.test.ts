import { expect, test } from "bun:test";
import { DEFAULT_POLICY, judge } from "../../src/safety/gate.ts";

type Files = Record<string, string>;

/** `written` is the answer's, and `had` the project's. The commands are judged and never run. */
function judged(command: string, written: Files, had: Files = {}, settings = {}, after: string[] = []) {
  const files = Object.entries(written).map(([path, text]) => ({ path, before: had[path], after: text }));
  const sources = { written: files, read: (path: string) => had[path] };
  return judge(command, { ...DEFAULT_POLICY, remotePath: "/srv/shop", ...settings }, { sources, after });
}

const BLOCKING = { blockedPatterns: ["rm -rf", "drop table"] };
const WIPE = "#!/bin/bash\nset -e\nrm -rf uploads\n";
const scripts = (scripts: object) => JSON.stringify({ name: "shop", scripts }, null, 2);

test.each<[string, Files, Files, string]>([
  ["bash deploy.sh", { "deploy.sh": WIPE }, {}, "`rm -rf uploads` (deploy.sh, line 3) deletes files"],
  ["chmod +x bin/go && ./bin/go", { "bin/go": WIPE }, {}, "(bin/go, line 3)"],
  ["cd bin && nohup sh ./go &", { "bin/go": WIPE }, {}, "(bin/go, line 3)"],
  [". /srv/shop/a.sh", { "a.sh": WIPE }, {}, "(a.sh, line 3)"],
  ["cat a.sh | bash", { "a.sh": WIPE }, {}, "(a.sh, line 3)"],
  ["docker exec web sh /app/a.sh", { "a.sh": WIPE }, {}, "(a.sh, line 3)"],
  ["./a.sh", { "lib/b.sh": WIPE }, { "a.sh": '. "$(dirname "$0")/lib/b.sh"' }, "(lib/b.sh, line 3)"],
  ["./a.sh", { "a.sh": 'D=uploads\nrm -rf "$D"' }, { "a.sh": 'D=dist\nrm -rf "$D"' }, "(a.sh, line 2)"],
  ["./a.sh", { "a.sh": "ls\nrm -rf uploads" }, { "a.sh": "ls\n# rm -rf uploads" }, "(a.sh, line 2)"],
  ["npm run go", { "package.json": scripts({ a: "ls", go: "rm -rf uploads" }) }, {}, "(package.json, line 5)"],
  ["yarn build", { "package.json": scripts({ prebuild: "rm -rf a", build: "tsc" }) }, {}, "(package.json, line 4)"],
  ["npm ci", { "package.json": scripts({ postinstall: "npm run x", x: "rm -rf a" }) }, {}, "(package.json, line 5)"],
  ["npm --prefix api test", { "api/package.json": scripts({ test: "rm -rf a" }) }, {}, "(api/package.json"],
  ["pnpm -r build", { "api/package.json": scripts({ build: "rm -rf a" }) }, {}, "(api/package.json"],
  ["npm run go", { "a.sh": WIPE }, { "package.json": scripts({ go: "bash a.sh" }) }, "(a.sh, line 3)"],
  ["composer install", { "composer.json": scripts({ "post-install-cmd": ["rm -rf a"] }) }, {}, "(composer.json"],
  [
    "make",
    { Makefile: "D := uploads\nall: b\n\techo\nb:\n\t@$(RM) -r $(D)\n" },
    {},
    "`rm -f -r uploads` (Makefile, line 5)",
  ],
  ["make -C api a", { "api/Makefile": "a:\n\t$(MAKE) b\nb:\n\tls && \\\n\t  rm -rf x" }, {}, "(api/Makefile, line 4)"],
  ["make a", { "x.mk": "a: ; rm -rf x" }, { Makefile: "include x.mk" }, "(x.mk, line 1)"],
  [
    "psql -f a.sql",
    { "a.sql": "-- don't\nSELECT 1;\nDROP TABLE\n  users;" },
    {},
    "`DROP TABLE users;` (a.sql, line 3)",
  ],
  ["mysql shop < a.sql", { "a.sql": "DROP TABLE users;" }, {}, "(a.sql, line 1)"],
  ["sqlite3 a.db '.read a.sql'", { "a.sql": "DROP TABLE users;" }, {}, "(a.sql, line 1)"],
  ['for f in db/*.sql; do psql -f "$f"; done', { "db/2.sql": "DROP TABLE a;" }, {}, "(db/2.sql, line 1)"],
  [
    "npx prisma migrate deploy",
    { "prisma/migrations/2/migration.sql": 'DROP TABLE "A";' },
    {},
    "migration.sql, line 1)",
  ],
  ["python3 a.py", { "a.py": "import os\n\nos.system('rm -rf uploads')" }, {}, "(a.py, line 3)"],
  ["python -m tools.a", { "tools/a.py": 'q = """\n  DROP TABLE users\n"""\nc.execute(q)' }, {}, "(tools/a.py, line 1)"],
  [
    "python a.py",
    { "a.py": "from subprocess import run\nrun([\n 'rm', '-rf', 'a'])" },
    { "a.py": "from subprocess import run" },
    "(a.py, line 2)",
  ],
  ["python a.py", { "lib/b.py": "c.execute('drop table a')" }, { "a.py": "from lib import b" }, "(lib/b.py, line 1)"],
  ["node a", { "b.js": "\nawait db.query(`DROP TABLE a`);" }, { "a.js": "require('./b')" }, "(b.js, line 2)"],
  ["npx tsx a.ts", { "a.ts": "execSync('rm -rf uploads');" }, {}, "(a.ts, line 1)"],
])("%s is judged with what the answer adds (%#)", (command, written, had, quote) => {
  const [asked, blocked] = [judged(command, written, had), judged(command, written, had, BLOCKING)];
  expect([asked.verdict, blocked.verdict]).toEqual(["confirm", "blocked"]);
  expect(asked.reasons.join("\n")).toContain(quote);
  expect(blocked.reasons.join("\n")).toContain(quote.replace(" deletes files", ""));
});

test.each<[string, string, Files, Files]>([
  ["a script that the project had", "./a.sh", { "b.txt": "x" }, { "a.sh": WIPE }],
  ["an old line of an edited script", "./a.sh", { "a.sh": `${WIPE}echo done` }, { "a.sh": WIPE }],
  ["an old script that a new one runs", "./b.sh", { "b.sh": "./a.sh" }, { "a.sh": WIPE }],
  ["a script that is not run", "chmod +x a.sh && cat a.sh && bash -n a.sh", { "a.sh": WIPE }, {}],
  ["comments and messages", "sh a.sh", { "a.sh": "# no rm -rf here\nnpm ci\necho deleted" }, {}],
  ["another npm script", "npm run build", { "package.json": scripts({ build: "tsc", clean: "rm -rf a" }) }, {}],
  [
    "the old half of one",
    "npm run b",
    { "package.json": scripts({ b: "rm -rf a; tsc -b" }) },
    { "package.json": scripts({ b: "rm -rf a; tsc" }) },
  ],
  ["another target", "make", { Makefile: ".PHONY: a\na:\n\t$(CC) -o $@ $(FLAGS) a.c\nclean:\n\trm -rf a" }, {}],
  ["an old target", "make a", { Makefile: "a: b\nb:\n\trm -rf x" }, { Makefile: "b:\n\trm -rf x" }],
  [
    "SQL that adds",
    "psql -f a.sql",
    { "a.sql": "-- drop table later\nCREATE TABLE a (b int REFERENCES c ON DELETE CASCADE);" },
    {},
  ],
  [
    "the way back of a migration",
    "dbmate up",
    { "db/migrations/1.sql": "-- migrate:up\nCREATE TABLE a ();\n-- migrate:down\nDROP TABLE a;" },
    {},
  ],
  ["a program's prose", "python a.py", { "a.py": '"""No shutil.rmtree."""\n# os.remove\nlabel = "Delete this"' }, {}],
  ["a message and a route", "node a.js", { "a.js": 'fail("not in the system");\nget("/account/unlink/x");' }, {}],
  ["old code", "node a.js", { "a.js": "fs.rmSync(a);\nconsole.log(1);" }, { "a.js": "fs.rmSync(a);" }],
])("%s needs no question", (_, command, written, had) => {
  expect(judged(command, written, had, BLOCKING)).toMatchObject({ verdict: "allow", reasons: [] });
});

test("a heredoc of an earlier block counts, and its line is quoted once", () => {
  const written = (name: string, text: string) => [`cat > ${name} <<'EOF'\n${text}\nEOF`];
  expect(judged("bash /tmp/a.sh", {}, {}, {}, written("/tmp/a.sh", WIPE)).reasons).toEqual([
    "`rm -rf uploads` (/tmp/a.sh, line 3) deletes files",
  ]);
  expect(judged("python a.py", {}, {}, {}, written("a.py", "x = 1\nshutil.rmtree(x)")).reasons).toEqual([
    "`shutil.rmtree(x)` (a.py, line 2) runs code that deletes files",
  ]);
  expect(judged("make", {}, {}, BLOCKING, written("Makefile", "a:\n\trm -rf x")).verdict).toBe("blocked");
});

test("trusting or listing a script does not cover new lines in it, while trusting the line does", () => {
  const verdict = (settings: object) => judged("./a.sh", { "a.sh": WIPE }, {}, settings).verdict;
  expect(verdict({ trustedCommands: ["./a.sh"] })).toBe("confirm");
  expect(verdict({ allowedCommands: ["./a.sh"] })).toBe("confirm");
  expect(verdict({ trustedCommands: ["rm -rf uploads"] })).toBe("allow");
});

test("a pattern about a file does not match a property in code", () => {
  const verdict = (code: string) => judged("node a.js", { "a.js": code }, {}, { blockedPatterns: [".env"] }).verdict;
  expect([verdict("f(process.env.A)"), verdict("read('.env')")]).toEqual(["allow", "blocked"]);
});

test("a script past the limits needs a yes, and loops end", () => {
  const long = "echo a\n".repeat(20_000);
  expect(judged("sh a.sh", { "a.sh": long }).rules).toEqual(["unread_script"]);
  expect(judged("sh a.sh", { "a.sh": long + WIPE }, {}, BLOCKING).verdict).toBe("blocked");
  expect(judged("sh a.sh", { "a.sh": "sh b.sh", "b.sh": "sh a.sh" }).verdict).toBe("allow");
  expect(judged("make", { Makefile: "A = $(A)$(A)$(A)\na: a\n\techo $(A)" }).rules).toEqual(["limits"]);
});
