import { expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { BINARY, ROOT } from "../../scripts/compile.ts";
import { openTerminal } from "../support/terminal.ts";
import { tool } from "../support/tools.ts";
import { waitFor } from "../support/wait.ts";
import { Workspace } from "../support/workspace.ts";
import { installNode } from "./support/stacks.ts";
import { bootVps } from "./support/vps.ts";

const HOST = "shop.example.com";

const blocksOf = (page: string) =>
  [...readFileSync(join(ROOT, page), "utf8").matchAll(/^(`{3,})(.*)\n([\s\S]*?)^\1$/gm)].map(([, , kind, text]) => ({
    kind,
    text,
  }));

/** Each command of a block, with the lines of output that the page shows for it. */
function commandsOf({ kind, text }) {
  const entries = kind === "console" ? text.split(/^\$ /m).slice(1) : text.trimEnd().split("\n");
  return entries.map((entry) => entry.trimEnd().split("\n")).map(([line, ...shown]) => ({ line, shown }));
}

/** The server has no network, so what the page's first block would download is put there beforehand. */
async function emptyServer(downloads: string) {
  const [, packages] = /^apt-get update && apt-get install -y (.*) nodejs npm\nnpm install -g pm2\n$/.exec(downloads);
  const vps = await bootVps(packages.split(" "));
  await installNode(vps);
  vps.files.write({ "root/.ssh/authorized_keys": readFileSync(`${vps.clientKey}.pub`) });
  return vps;
}

/** A machine on which the page's host name leads to the test's server, for ssh and for curl. */
async function readersMachine(vps) {
  const workspace = new Workspace();
  const { port, ssh_key } = vps.target(workspace);
  workspace.home.write({
    ".ssh/config": `Host ${HOST}\n  HostName 127.0.0.1\n  Port ${port}\n  IdentityFile ${ssh_key}\n`,
    ".curlrc": `connect-to = ${HOST}:80:127.0.0.1:${await vps.forward(80)}\nshow-error\n`,
  });
  workspace.env.PATH = `${dirname(BINARY)}:${dirname(tool("curl"))}:${workspace.env.PATH}`;
  return workspace;
}

/** An interactive bash in the clone. It says no to a question, and wants exit code 0 unless `echo $?` comes next. */
async function readersShell(workspace) {
  const shell = openTerminal(workspace, `cd '${ROOT}' && PS1='<$?> ' bash --norc`, { columns: 200 });
  const ended = () => /<(\d+)>\s*$/.exec(shell.screen());
  await waitFor(ended, shell.screen);
  return async (block) => {
    const commands = commandsOf(block);
    for (const [index, { line, shown }] of commands.entries()) {
      const start = shell.screen().trimEnd().length;
      const output = () => shell.screen().slice(start).split("\n").slice(1).join("\n");
      shell.type(line);
      // A deploy may take longer than one wait, as long as it goes on printing.
      for (let seen = ""; !/(<\d+>|cancel all:)\s*$/.test(seen); seen = output()) {
        await waitFor(() => output() !== seen, shell.screen);
      }
      if (!ended()) shell.press("Enter");
      const [, code] = await waitFor(ended, shell.screen);
      // Times differ from run to run, and so do the names of releases.
      const general = (text) => text.replace(/[\d.]+ m?s$/gm, "TIME").replace(/\d{14}-\w{8}/g, "RELEASE");
      for (const part of shown) expect(general(output())).toContain(general(part));
      if (commands[index + 1]?.line !== "echo $?") expect(code, output()).toBe("0");
    }
  };
}

test("the tutorial's commands, and then the README's example, do what those pages show", async () => {
  const [downloads, ...blocks] = blocksOf("docs/tutorial.md");
  const vps = await emptyServer(downloads.text);
  const workspace = await readersMachine(vps);
  const follow = await readersShell(workspace);
  let visitor: Bun.Subprocess;
  for (const block of blocks) {
    if (block.kind === "sh server") await vps.run(block.text);
    else if (block.kind !== "sh visitor") await follow(block);
    else visitor = Bun.spawn(["bash", "-c", `exec >>~/visits 2>&1; ${block.text}`], { env: workspace.env });
  }
  visitor.kill();
  const seen = new Set(workspace.home.read("visits").trimEnd().split("\n"));
  expect([...seen]).toEqual(["Your total is $20.", "Your total is $25."]);

  // As after a reboot.
  await vps.run(`su shop -c 'pm2 kill'; systemctl start pm2-shop`);
  const page = () => Bun.spawn([tool("curl"), "-s", `http://${HOST}/`], { env: workspace.env }).stdout.text();
  await waitFor(async () => (await page()) === "Your total is $25.\n");

  const example = (kind: string) => blocksOf("README.md").find((block) => block.kind === kind);
  workspace.home.write({
    "shop/app/remotebridge.yaml": example("yaml").text,
    "shop/app/cart.js": readFileSync(join(ROOT, "examples/shop/app/cart.js")),
    "shop/answer.md": example("markdown").text,
  });
  await follow(example("console"));
  expect(await page()).toBe("Your total is $25.\n");
});
