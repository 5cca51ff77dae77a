import { expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { signatureProblem } from "../../scripts/macho.ts";
import { release } from "../../scripts/release.ts";
import { temporaryFolder } from "../support/cleanup.ts";

test.each(["darwin-x64", "darwin-arm64"])(
  "the %s executable has a valid signature, and a changed one has not",
  async (platform) => {
    const file = readFileSync((await release(platform, temporaryFolder()))[0]);
    expect(signatureProblem(file)).toBeUndefined();
    file[file.length >> 1] ^= 1;
    expect(signatureProblem(file)).toContain("differ");
  },
);
