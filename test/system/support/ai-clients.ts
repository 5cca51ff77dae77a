import { chmodSync, existsSync, mkdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { BINARY, ROOT } from "../../../scripts/compile.ts";
import { tool } from "../../support/tools.ts";
import type { Workspace } from "../../support/workspace.ts";
import type { Turn } from "./scripted-model.ts";

const PACKAGES = {
  [`node-linux-${process.arch}`]: "24.24.0",
  "@anthropic-ai/claude-code": "2.1.353",
  "@openai/codex": "0.177.3",
  "@google/gemini-cli": "0.72.0",
  "opencode-ai": "1.19.5",
};
const INSTALLED = join(ROOT, "node_modules/.cache", `ai-clients-${Bun.hash(JSON.stringify(PACKAGES)).toString(16)}`);
/** Free, since each client has a network of its own. */
const MODEL_PORT = 4100;
const MODEL_URL = `http://127.0.0.1:${MODEL_PORT}`;

function installed(path: string) {
  if (!existsSync(INSTALLED)) {
    const staged = `${INSTALLED}.partial`;
    rmSync(staged, { recursive: true, force: true });
    mkdirSync(staged, { recursive: true });
    writeFileSync(join(staged, "package.json"), JSON.stringify({ dependencies: PACKAGES }));
    const result = Bun.spawnSync(["npm", "install", "--ignore-scripts", "--loglevel=error"], { cwd: staged });
    if (!result.success) throw new Error(`The AI clients could not be installed:\n${result.stderr}`);
    renameSync(staged, INSTALLED);
  }
  return join(INSTALLED, "node_modules", path);
}

/** Each client's program, and the variables and files in its home folder that point it at the scripted model. */
const CLIENTS = {
  claude: () => ({
    program: `@anthropic-ai/claude-code-linux-${process.arch}/claude`,
    env: {
      ANTHROPIC_BASE_URL: MODEL_URL,
      ANTHROPIC_API_KEY: "dummy",
      CLAUDE_CODE_DISABLE_NONESSENTIAL_TRAFFIC: "1",
      DISABLE_AUTOUPDATER: "1",
      ENABLE_TOOL_SEARCH: "false",
    },
    files: {},
  }),
  codex: () => ({
    program: "@openai/codex/bin/codex.js",
    env: { SCRIPTED_KEY: "dummy" },
    files: {
      ".codex/config.toml": [
        'model = "scripted"\nmodel_provider = "scripted"\ncheck_for_update_on_startup = false',
        "[analytics]\nenabled = false\n[feedback]\nenabled = false",
        `[model_providers.scripted]\nname = "scripted"\nbase_url = "${MODEL_URL}/v1"`,
        'env_key = "SCRIPTED_KEY"\nwire_api = "responses"\n',
      ].join("\n"),
    },
  }),
  gemini: (project: string) => ({
    program: ".bin/gemini",
    env: { GOOGLE_GEMINI_BASE_URL: MODEL_URL, GEMINI_API_KEY: "dummy" },
    files: {
      ".gemini/trustedFolders.json": JSON.stringify({ [project]: "TRUST_FOLDER" }),
      ".gemini/settings.json": JSON.stringify({
        security: { auth: { selectedType: "gemini-api-key" } },
        privacy: { usageStatisticsEnabled: false },
        general: { enableAutoUpdate: false, enableAutoUpdateNotification: false },
        model: { name: "gemini-2.5-pro" },
      }),
    },
  }),
  opencode: () => ({
    program: `opencode-linux-${process.arch}/bin/opencode`,
    env: { OPENCODE_DISABLE_MODELS_FETCH: "1", OPENCODE_DISABLE_DEFAULT_PLUGINS: "1" },
    files: {
      ".config/opencode/opencode.json": JSON.stringify({
        autoupdate: false,
        share: "disabled",
        model: "scripted/model",
        provider: {
          scripted: {
            npm: "@ai-sdk/openai-compatible",
            options: { baseURL: `${MODEL_URL}/v1`, apiKey: "dummy" },
            models: { model: {} },
          },
        },
      }),
    },
  }),
};

export type ClientName = keyof typeof CLIENTS;

/** Puts a client on the workspace's PATH. It runs with only loopback, an empty environment and a scripted model. */
function isolate(workspace: Workspace, name: ClientName, turns: Turn[], extra: object) {
  const { program, env, files } = CLIENTS[name](workspace.project.root);
  workspace.home.write(files);
  const path = `${installed(`node-linux-${process.arch}/bin`)}:/usr/bin:/bin`;
  const variables = Object.entries({ ...env, ...extra, HOME: workspace.home.root, PATH: path, LANG: "C.UTF-8" });
  const words = [
    ...[tool("unshare"), process.getuid() === 0 ? "-n" : "-rn"],
    ...["sh", "-c", '"$0" link set lo up && exec env -i "$@"', tool("ip")],
    ...variables.map((pair) => pair.join("=")),
    ...[process.execPath, join(import.meta.dir, "scripted-model.ts"), `${MODEL_PORT}`],
    ...[workspace.folder.path("turns.json"), installed(program)],
  ];
  const quoted = words.map((word) => `'${word.replaceAll("'", "'\\''")}'`);
  workspace.folder.write({
    "turns.json": JSON.stringify(turns),
    [`bin/${name}`]: `#!/bin/sh\nexec ${quoted.join(" ")} "$@"\n`,
  });
  chmodSync(workspace.folder.path(`bin/${name}`), 0o755);
}

/**
 * Runs a shell line in the project. Its first word is a real client, whose model replies with `turns`. `prepare` runs
 * once the client's own settings are there. `requests` are those that the model got, as JSON text.
 */
export async function runWithClient(
  workspace: Workspace,
  line: string,
  turns: Turn[],
  { env = {}, prepare = async () => {} } = {},
) {
  isolate(workspace, line.split(" ")[0] as ClientName, turns, env);
  await prepare();
  const child = Bun.spawn(["bash", "-c", line], {
    cwd: workspace.project.root,
    env: { ...workspace.env, PATH: `${workspace.folder.path("bin")}:${dirname(BINARY)}:${workspace.env.PATH}` },
    detached: true,
    stdio: ["ignore", "pipe", "pipe"],
  });
  const [stdout, stderr, code] = await Promise.all([child.stdout.text(), child.stderr.text(), child.exited]);
  const log = "turns.json.requests";
  return {
    stdout,
    stderr,
    code,
    requests: workspace.folder.has(log) ? workspace.folder.read(log).trimEnd().split("\n") : [],
  };
}
