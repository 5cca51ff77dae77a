// Rewrites the list of the functions that a warm `run`, `deploy` and `apply` use, which the build lays out together.
import { readFileSync, writeFileSync } from "node:fs";
import { BINARY, BYTECODE_ORDER, compile } from "../scripts/compile.ts";
import { cleanUp } from "../test/support/cleanup.ts";
import { buildRig, ZERO_DELAY } from "./rig.ts";
import { sourcePath } from "./tree.ts";

const ANSWER = `\`\`\`ts ${sourcePath(2)}\nexport {};\n\`\`\`\n\n\`\`\`bash\ncd src && ls\n\`\`\`\n`;

await compile(BINARY);
try {
  const rig = await buildRig(ZERO_DELAY, 50);
  await rig.ours(["deploy"]);
  rig.project.write({ [sourcePath(1)]: "export {};\n" });
  const profile = rig.workspace.folder.path("profile");
  Object.assign(rig.env, { BUN_BYTECODE_ORDER_OUT: profile });
  const lines = new Set<string>();
  for (const args of [["run", "true"], ["deploy"], ["sync"], ["apply"]]) {
    await rig.ours(args, args[0] === "apply" ? ANSWER : undefined);
    // The version, and the functions and modules that ran. The rest lists what did not, and makes no difference.
    for (const line of readFileSync(profile, "utf8").split("\n")) if (/^[vFM]/.test(line)) lines.add(line);
  }
  writeFileSync(BYTECODE_ORDER, `${[...lines].join("\n")}\n`);
  console.error(`Wrote ${lines.size} lines to ${BYTECODE_ORDER}`);
} finally {
  await cleanUp();
}
