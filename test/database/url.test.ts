import { expect, test } from "bun:test";
import { parseCsv } from "../../src/database/csv.ts";
import { redactTable } from "../../src/database/redact.ts";
import { requirePlainReading } from "../../src/database/statement.ts";
import { parseDatabaseUrl } from "../../src/database/url.ts";
import { variableIn } from "../../src/database/variable.ts";

test.each([
  ["postgres://shop:pw@db:5433/shop", { engine: "postgresql", user: "shop", password: "pw", host: "db", port: "5433" }],
  ["postgresql://shop:p%40%2F%C3%A9%@localhost/shop?schema=public", { password: "p@/é%", database: "shop" }],
  ["postgresql+psycopg2://shop:a@b/c#d?@[::1]/shop", { password: "a@b/c#d?", host: "::1", database: "shop" }],
  ["postgresql:///shop?host=/run/postgresql", { host: "/run/postgresql", user: undefined, database: "shop" }],
  ["postgresql://shop@%2Frun%2Fpostgresql", { host: "/run/postgresql", database: "shop" }],
  ["jdbc:mysql://db/shop?user=a&password=b@c", { engine: "mysql", user: "a", password: "b@c", host: "db" }],
  ["mysql2://root@127.0.0.1/my%20shop", { engine: "mysql", password: undefined, database: "my shop" }],
])("%s is read", (text, expected) => expect(parseDatabaseUrl(text)).toMatchObject(expected));

test.each(["file:./hunter2.db", "redis://:hunter2@db", "mysql://a:hunter2@db", "postgres://a:hunter2@db:x/shop"])(
  "%s is refused, and not repeated",
  (text) => expect(parseDatabaseUrl(text)).toMatch(/^its? (?!.*hunter2)/),
);

test("a variable of .env may be built from others", () => {
  const file = Buffer.from('\ufeffPASS=p4ss\r\nexport URL="mysql://a:${PASS}@$HOST/$missing"\r\nHOST=db\r\n');
  expect(variableIn(file, "URL")).toBe("mysql://a:p4ss@db/$missing");
});

test.each([
  "select 'a;b', replace(name, 'drop', '') from t -- into\n;",
  "(select 1) union (select `update` from t)",
  "with a as (select 1) select * from a",
  "show create table t",
])("%j is plain reading", (sql) => expect(() => requirePlainReading(sql)).not.toThrow());

test.each([
  "drop table t",
  "select 1; drop table t",
  "select 'a\\''; drop table t; -- '",
  "select 1 into outfile 'x'",
  "select 1 /*! into outfile 'x' */",
  "select 1 /*M! into outfile 'x' */",
  "select 1--1 into outfile 'x'",
  "with a as (select 1) delete from t",
  "explain analyze update t set a = 1",
])("%j is not", (sql) => expect(() => requirePlainReading(sql)).toThrow("refused"));

test("CSV keeps NULL, the empty text and line breaks apart, and drops a row that is cut off", () => {
  expect(parseCsv('a,b\r\nNIL,""\n"x,""\ny",\n3,"cu', "NIL")).toEqual({
    columns: ["a", "b"],
    rows: [
      [null, ""],
      ['x,"\ny', ""],
    ],
  });
});

test("a secret is known by its column, or by the name beside it", () => {
  const { rows } = redactTable({
    columns: ["id", "password_hash", "api_token", "name", "value"],
    rows: [["7", "plain", null, "smtp_password", "Xk29fjq0Zp1"]],
  });
  expect(rows).toEqual([
    ["7", expect.stringContaining("REDACTED"), null, "smtp_password", expect.stringContaining("REDACTED")],
  ]);
});
