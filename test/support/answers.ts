import { expect } from "bun:test";
import { chooseUnasked } from "../../src/apply/choose.ts";
import { planAnswer } from "../../src/apply/prepare.ts";
import { BridgeError } from "../../src/base/errors.ts";
import { temporaryFolder } from "./cleanup.ts";
import { Folder } from "./folder.ts";

type Files = Record<string, string | Uint8Array>;

export const lines = (...texts: string[]) => texts.map((text) => `${text}\n`).join("");
export const block = (info: string, body: string) => `\`\`\`${info}\n${body.replace(/\n$/, "")}\n\`\`\`\n`;
export const pair = (search: string, replace: string) =>
  ["<<<<<<< SEARCH", search, "=======", replace, ">>>>>>> REPLACE"].filter(Boolean).join("\n");

/** What an answer would do to a project, with nothing written and nothing run. A deleted file is null. */
export function outcomeIn(folder: Folder, answer: string | Buffer, force = false) {
  const project = { root: folder.root, configPath: undefined };
  try {
    const plan = planAnswer(project, Buffer.from(answer), { force });
    const { scripts: commands, skipped } = chooseUnasked(plan, { runs: true, deploys: false });
    return {
      files: Object.fromEntries(plan.files.map(({ path, after }) => [path, after?.toString() ?? null])),
      commands: commands.map(({ script }) => script),
      skipped: [...skipped, ...plan.skipped],
      planned: plan.files,
    };
  } catch (error) {
    if (!(error instanceof BridgeError)) throw error;
    return { refusal: error.message };
  }
}

export function outcome(answer: string | Buffer, before: Files = {}) {
  return outcomeIn(new Folder(temporaryFolder()).write(before), answer);
}

export function expectResult(answer: string | Buffer, before: Files, files: object, commands: string[] = []) {
  const { skipped, planned, ...result } = outcome(answer, before);
  expect(result).toEqual({ files, commands });
}

export function expectRefusal(answer: string | Buffer, before: Files, why: string) {
  const { refusal, files } = outcome(answer, before);
  expect(refusal ?? `accepted: ${JSON.stringify(files)}`).toContain(why);
}

export function expectIgnored(answer: string, before: Files = {}) {
  const { planned, ...result } = outcome(answer, before);
  expect(result).toEqual({
    files: {},
    commands: [],
    skipped: [{ line: expect.any(Number), reason: expect.any(String) }],
  });
}

export const SERVER = lines(
  'const express = require("express");',
  "const app = express();",
  "",
  'app.get("/orders", (req, res) => {',
  "  res.json([]);",
  "});",
  "",
  "app.listen(3000);",
);
export const MOVED_PORT = SERVER.replace("3000", "8080");
