import { expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../../scripts/compile.ts";
import { tool } from "../support/tools.ts";
import { kshAsShPath } from "./support/tool-sets.ts";

/** The text of each `sh` template in a source file, with one word for each value that goes into it. */
function templatesIn(source: string) {
  return [...source.matchAll(/\bsh`/g)].map(({ index }) => {
    let text = "";
    for (let at = index + 3, depth = 0; at < source.length && (depth > 0 || source[at] !== "`"); at++) {
      if (depth > 0) depth += { "{": 1, "}": -1 }[source[at]] ?? 0;
      else if (source[at] === "\\")
        text += /^(`|\$\{)/.test(source.slice(++at, at + 2)) ? source[at] : `\\${source[at]}`;
      else if (source.startsWith("${", at)) [text, depth, at] = [`${text}word`, 1, at + 1];
      else text += source[at];
    }
    return text;
  });
}

test("ksh93 can read every script in the source that dash can", () => {
  const [ksh, dash] = [join(kshAsShPath(), "sh"), tool("dash")];
  const check = (shell: string, text: string) => Bun.spawnSync([shell, "-n"], { stdin: Buffer.from(`${text}\n`) });
  const scripts = [...new Bun.Glob("src/**/*.ts").scanSync(ROOT)].flatMap((file) =>
    templatesIn(readFileSync(join(ROOT, file), "utf8")).map((text) => ({ file, text })),
  );
  expect(scripts.length).toBeGreaterThan(200);
  const refused = scripts.flatMap(({ file, text }) => {
    const { success, stderr } = check(ksh, text);
    return success || !check(dash, text).success ? [] : `${file}: ${stderr}${text.slice(0, 60)}`;
  });
  expect(refused).toEqual([]);
});
