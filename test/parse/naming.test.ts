import { describe, test } from "bun:test";
import { block, expectIgnored, expectRefusal, expectResult, lines, MOVED_PORT, SERVER } from "../support/answers.ts";

const before = { "src/server.js": SERVER };
const after = { "src/server.js": MOVED_PORT };

describe("the info string names a file", () => {
  test.each([
    'js "src/server.js"',
    "js 'src/server.js'",
    " js  src/server.js ",
    "js filename=src/server.js",
    "js file='./src/server.js'",
    'js {2,4-5} showLineNumbers title="src/server.js" copy',
    "js{1,3} src/server.js",
    "js src/server.js {1,3} showLineNumbers",
    "js:src/server.js showLineNumbers",
    "js: src/server.js",
    "js:title=src/server.js",
    "js,title=src/server.js",
    'title="src/server.js"',
    '{.js filename="src/server.js"}',
    "js [src/server.js]",
    "js (src/server.js)",
    "js // src/server.js",
    "js file: src/server.js",
    "js `src/server.js`",
    "javascript name=src/server.js",
    "js src\\server.js",
    "js src/server.js (updated)",
  ])("%s", (info) => expectResult(block(info, MOVED_PORT), before, after));

  test.each([
    ['md title="docs/My Notes.md"', "docs/My Notes.md"],
    ['md "My Notes.md"', "My Notes.md"],
    ["md docs/My Notes.md", "docs/My Notes.md"],
    ["dockerfile Dockerfile", "Dockerfile"],
    ["dockerfile:Dockerfile.prod", "Dockerfile.prod"],
    [".env", ".env"],
    ["bash bin/release", "bin/release"],
    ["c:main.c", "main.c"],
    ["tsx app/(shop)/[id]/page.tsx", "app/(shop)/[id]/page.tsx"],
    ["tsx routes/$id.tsx", "routes/$id.tsx"],
    ["text données/été.txt", "données/été.txt"],
    ["diff fixes/port.patch", "fixes/port.patch"],
  ])("%s", (info, path) => expectResult(block(info, "x"), {}, { [path]: "x\n" }));

  test.each([
    "Dockerfile",
    "text/plain",
    "c++",
    "vb.net",
    "python3.12",
    'js title="Example"',
    "js {1,3}",
    "4:6:src/server.js",
    "js src/server.js:4-6",
  ])("%s does not", (info) => expectIgnored(block(info, "x"), before));

  test.each(['bash title="Terminal"', 'bash title="Run seed.js"', "bash copy", "Bash", "sh {2}"])("%s is run", (info) =>
    expectResult(block(info, "npm test"), {}, {}, ["npm test"]),
  );
});

describe("the line before names a file", () => {
  test.each([
    "#### 1. `src/server.js`",
    "2) **src/server.js**",
    "📄 **src/server.js**",
    "### 1️⃣ src/server.js",
    "## ✅ Updated `src/server.js`",
    "**File: `src/server.js`**",
    "**File:** src/server.js",
    "File 2: src/server.js",
    "Filename:src/server.js",
    "- `src/server.js`:",
    "*src/server.js*",
    "__src/server.js__",
    "**src/server.js** (updated)",
    "**src/server.js:**",
    "`src/server.js` — listens on the new port",
    "### Step 3: Update `src/server.js`",
    "### The server (src/server.js)",
    "[src/server.js](src/server.js)",
    "<summary>src/server.js</summary>",
    "=== src/server.js ===",
    "// src/server.js",
    "src/server.js\n-------------",
    "Replace `src/server.js` with:",
    "Replace the contents of src/server.js with the following:",
    "Replace your existing `src/server.js` with this version:",
    "The bug is in the port. Here's the full `src/server.js`:",
    "Here is the updated **src/server.js** file:",
    "Update `src/server.js` as follows:",
    "Overwrite src/server.js with this.",
    "Save this as `src/server.js`:",
    "Your `src/server.js` should now look like this:",
    "### src/server.js\n\nIt now listens on 8080.",
    "The port in `src/server.js` was wrong. Here is the complete file:",
  ])("%j", (line) => expectResult(`${line}\n\n${block("js", MOVED_PORT)}`, before, after));

  test.each([
    ["Create a new file called `lib/a.js`:", "lib/a.js"],
    ["First, create a small helper in lib/a.js.", "lib/a.js"],
    ["Add a new file `lib/a.js` with this function:", "lib/a.js"],
    ["Create `lib/a.js` with these lines:", "lib/a.js"],
    ["Create `lib/a.js` to insert the rows. It runs once.", "lib/a.js"],
    ["Create `lib/a.js` so that the tests run:", "lib/a.js"],
    ["Finally, `lib/a.js`:", "lib/a.js"],
    ["文件：lib/a.js", "lib/a.js"],
    ["Put the following in `lib/a.js`:", "lib/a.js"],
    ["Create `lib/a.js`, which `src/server.js` imports:", "lib/a.js"],
    ["**pkg/\\_\\_init\\_\\_.js**", "pkg/__init__.js"],
    ["__init__.js", "__init__.js"],
    ["**app/[slug]/(a)/page.js**", "app/[slug]/(a)/page.js"],
    ["**[id].js**", "[id].js"],
    ["`docs/My Notes.js`:", "docs/My Notes.js"],
    ["File: tools/release", "tools/release"],
  ])("%j", (line, path) => expectResult(`${line}\n${block("js", "x")}`, before, { [path]: "x\n" }));

  test.each([
    "### Node.js",
    "**Next.js**",
    "### `res.json`",
    "`console.log`:",
    "### GET /api/orders",
    "See https://example.com/app.js:",
    "In `src/server.js`:",
    "Replace this in `src/server.js`:",
    "**logs/error.log**",
    "Add this to `src/server.js`:",
    "Add the following route to the end of src/server.js:",
    "Replace the handler in `src/server.js` with:",
    "In `src/server.js`, replace `listen` with:",
    "Update the `listen` call in `src/server.js`:",
    "**src/server.js** (excerpt)",
    "**src/server.js** (lines 4-6)",
    "`src/server.js:8`",
    "Your current `src/server.js`:",
    "Create `a.js` and `b.js`:",
    "Do not create `a.js`:",
    "For example, you could create `a.js`:",
    "### lib/new.js\n\nExample usage:",
    "### schema.sql",
  ])("%j does not", (line) => expectIgnored(`${line}\n${block("js", "app.listen(1);")}`, before));

  test("lines quoted under a file's name leave the file alone", () =>
    expectIgnored(`### src/server.js\n${block("js", "app.listen(3000);")}`, before));

  test("output under a file's name is not the file", () =>
    expectIgnored(`**src/server.js**\n${block("output", "up")}`, before));

  test.each([
    ["**src/server.js**", "node --check src/server.js"],
    ["### deploy.sh", "chmod +x deploy.sh"],
    ["Create `.env`:", "cp .env.example .env"],
    ["Create `notes.txt`:", "cat > notes.txt <<EOF\nhi\nEOF"],
    ["**Dockerfile**", "docker build ."],
    ["### Run `setup.sh`", "npm ci"],
    ["Make `deploy.sh` executable:", "chmod +x *.sh"],
    ["I updated `deploy.sh`. Now restart:", "pm2 reload api"],
    ["After you create `deploy.sh`, run:", "npm ci"],
    ["Create `deploy.sh` by running:", "npm run generate"],
    ["Install what is in `requirements.txt`:", "pip install -r requirements.txt"],
    ["Install the packages from the following lines of `requirements.txt`:", "pip install -r requirements.txt"],
  ])("a shell block after %j is a command", (line, script) =>
    expectResult(`${line}\n${block("bash", script)}`, before, {}, [script]),
  );

  test.each([
    ["**deploy.sh**", "deploy.sh", "npm ci\n"],
    ["Create `.env`:", ".env", "PORT=1\n"],
    ["Create `bin/up`:", "bin/up", "#!/bin/sh\nnpm start\n"],
    ["Save this as `deploy.sh` and run it:", "deploy.sh", "npm ci\n"],
  ])("a shell block after %j is the file", (line, path, text) =>
    expectResult(`${line}\n${block("bash", text)}`, {}, { [path]: text }),
  );
});

describe("a comment on the first line names a file", () => {
  test.each([
    ["js", "// lib/a.js", "lib/a.js"],
    ["ts", "// filepath: lib/a.ts", "lib/a.ts"],
    ["python", "# File: a.py", "a.py"],
    ["sql", "-- db/001.sql", "db/001.sql"],
    ["css", "/* a.css */", "a.css"],
    ["html", "<!-- public/index.html -->", "public/index.html"],
    ["ini", "; app.ini", "app.ini"],
    ["bash", "# scripts/up.sh", "scripts/up.sh"],
  ])("%s %s", (info, comment, path) => expectResult(block(info, `${comment}\n\nx`), {}, { [path]: "x\n" }));

  test("or on the line after a shebang", () => {
    const script = lines("#!/bin/sh", "# scripts/up.sh", "npm start");
    expectResult(block("sh", script), {}, { "scripts/up.sh": script });
  });

  test("beside another name it is content", () =>
    expectResult(block("js a.js", "// a.js\nx"), {}, { "a.js": "// a.js\nx\n" }));

  test("a heading or a remark is no name", () => {
    expectIgnored(block("markdown", "# README.md\ntext"));
    expectIgnored(block("js", "// see lib/a.js for more\nx"));
    expectIgnored(block("js", "// src/server.js (excerpt)\nx"), before);
    expectResult(block("bash", "# src/server.js\nnpm start"), before, {}, ["# src/server.js\nnpm start"]);
  });

  test("two files in one block are refused", () =>
    expectRefusal(block("js", "// a.js\nx\n\n// b.js\ny"), {}, "second file"));

  test("a fragment under it does not replace the file", () =>
    expectRefusal(block("js", "// src/server.js\napp.listen(8080);"), before, "only a part"));
});

test.each(["~/.bashrc", "C:\\app\\a.js", "$HOME/a.js", "src/../../a.js", ".GIT/config"])("%s is refused", (path) =>
  expectRefusal(block(`text ${path}`, "x"), {}, "Line 1"),
);
