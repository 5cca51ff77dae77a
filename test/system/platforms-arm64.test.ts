import { test } from "bun:test";
import { join } from "node:path";
import { release } from "../../scripts/release.ts";
import { temporaryFolder } from "../support/cleanup.ts";
import { unpacked } from "../support/tools.ts";
import { overSsh } from "../support/workspace.ts";
import { mainLoop, SETTINGS } from "./support/main-loop.ts";

test("the arm64 executable, under qemu", async () => {
  const [executable] = await release("linux-arm64", temporaryFolder());
  const qemu = join(unpacked("qemu-user-static"), "usr/bin/qemu-aarch64-static");
  const libraries = join(unpacked("libc6-arm64-cross"), "usr/aarch64-linux-gnu");
  const rig = await overSsh(SETTINGS);
  // An emulated key exchange is slow on a busy machine.
  rig.workspace.home.write({ ".ssh/config": "ConnectTimeout 120\n" });
  // Without binfmt_misc, it cannot start itself as the keeper.
  const env = { ...rig.workspace.env, REMOTEBRIDGE_NO_KEEPER: "1" };
  await mainLoop(rig, async (args, input = "") => {
    const options = { cwd: rig.project.root, env, stdin: Buffer.from(input), stderr: "pipe" };
    const { exited, stdout, stderr } = Bun.spawn([qemu, "-L", libraries, executable, ...args], options);
    return { stdout: await stdout.text(), stderr: await stderr.text(), code: await exited };
  });
});
