import { expect, test } from "bun:test";
import { charsetNamed, OutputDecoder } from "../../src/remote/charset.ts";

test.each([
  ["ISO-8859-1", "4772f6df65", "Größe"],
  ["iso885915", "a4", "€"],
  ["KOI8-R", "cfdbc9c2cbc1", "ошибка"],
  ["CP1251", "eef8e8e1eae0", "ошибка"],
  ["eucJP", "c6fccbdc", "日本"],
  ["SJIS", "93fa967b", "日本"],
  ["GB2312", "b4edcef3", "错误"],
  ["BIG5", "bff9bb7e", "錯誤"],
  ["EUC-KR", "bfc0b7f9", "오류"],
])("%s is read beside lines of UTF-8, however it is cut", (name, hex, text) => {
  const legacy = Buffer.from(hex, "hex");
  const decoder = new OutputDecoder();
  const pieces = [...Buffer.concat([legacy, Buffer.from("\né ✓\n"), legacy])].map((byte) =>
    decoder.push(Buffer.of(byte), charsetNamed(name)),
  );
  expect(pieces.join("") + decoder.end()).toBe(`${text}\né ✓\n${text}`);
});

test.each(["UTF-8", "utf8", "ANSI_X3.4-1968", "C", "POSIX", ""])("%p names no legacy encoding", (name) => {
  expect(charsetNamed(name)).toBeUndefined();
});
