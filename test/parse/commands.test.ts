import { expect, test } from "bun:test";
import { block, expectRefusal, expectResult, outcome } from "../support/answers.ts";

const sh = (script) => block("bash", script);
const BUILD = `Build it:\n${sh("make build")}\n`;

test.each([
  ["Or, with a cache:", "make cached", "another way"],
  ["Oder:", "make cached", "another way"],
  ["On macOS:", "make mac", "macOS or Windows"],
  ["Then:", "brew install jq", "macOS or Windows"],
  ["On your laptop:", "make package", "your own machine"],
  ["Then:", "git commit -am fix", "your own machine"],
  ["To undo this:", "make clean", "for later"],
  ["如果需要撤销:", "make clean", "for later"],
  ["Then:", "Build finished", "output"],
  ["Then:", "nano .env", "editor"],
  ["Then:", "npm run dev", "never ends"],
  ["Then:", "pkill vite && npx vite", "never ends"],
  ["Then:", "docker compose logs -f", "never ends"],
  ["Then:", "psql shop", "waits for someone"],
])("%s %s is left out, because of: %s", (lead, script, reason) => {
  const { commands, skipped } = outcome(`${BUILD}${lead}\n${sh(script)}`);
  expect({ commands, skipped }).toEqual({
    commands: ["make build"],
    skipped: [{ line: 7, reason: expect.stringContaining(reason) }],
  });
});

test("of a chain that ends in a development server, the start runs", () => {
  expectResult(sh("npm ci && npm run dev"), {}, {}, ["npm ci"]);
});

test("package.json says whether a script ends", () => {
  const manifest = (start) => ({ "package.json": JSON.stringify({ scripts: { start } }) });
  expectResult(sh("npm start"), manifest("node app.js"), {}, []);
  expectResult(sh("npm start"), manifest("pm2 start app.js"), {}, ["npm start"]);
});

test("the lock file picks among installers", () => {
  expectResult(`${sh("npm install zod")}or\n${sh("yarn add zod")}`, { "yarn.lock": "" }, {}, ["yarn add zod"]);
});

test("only the recommended option is taken", () => {
  const answer = `## Option 1: cron\n${sh("make cron")}## Option 2: a timer (recommended)\n${sh("make timer")}`;
  expectResult(answer, {}, {}, ["make timer"]);
});

test("what an agent has run already is not run again", () => {
  expectResult(`${sh("make seed")}\n${block("", "dev@laptop shop % make seed\ndone")}`, {}, {}, []);
});

test.each(["certbot -m <email>", "cd /path/to/app", "createdb your_database", "export KEY=changeme"])(
  "%s has a blank to fill in",
  (script) => expectRefusal(sh(script), {}, "blank to fill in"),
);

test.each(["sort <in >out", "echo '<b>hi</b>' > a.html", "cat <<EOF > a\n<p>\nEOF"])("%j has no blank", (script) =>
  expectResult(sh(script), {}, {}, [script]),
);

test("spaces after a closing backslash do not end the line", () => {
  expectResult(sh("make \\  \n  build"), {}, {}, ["make \\\n  build"]);
});
