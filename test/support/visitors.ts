import { afterTest } from "./cleanup.ts";

/**
 * A Node app whose code and template each hold `version`. It reads the template for each request, so a page with two
 * different words is a mixed one. `fault` is code that runs at its start.
 */
export const versionedApp = (version: string, fault = "") => ({
  "template.txt": version,
  "server.js": `${fault}
const server = require("node:http").createServer((request, response) => {
  response.end("${version} " + require("node:fs").readFileSync(__dirname + "/template.txt", "utf8"));
});
server.listen(process.env.PORT || 3000, "127.0.0.1");
process.on("SIGTERM", () => server.close(() => process.exit()));
`,
});

export const CRASH_AT_START = 'throw new Error("no " + "database");';
export const CRASH_AFTER_3_S = 'setTimeout(() => { throw new Error("a late " + "crash"); }, 3000);';

/** Asks for `url` 50 times a second, until the test ends. */
export function visitors(url: string, headers = {}) {
  let pending: Promise<string>[] = [];
  const visit = async () => {
    try {
      const response = await fetch(url, { headers, keepalive: false });
      const page = (await response.text()).trim();
      return response.ok ? page : `failed: ${response.status}`;
    } catch (error) {
      return `failed: ${error.message}`;
    }
  };
  const timer = setInterval(() => pending.push(visit()), 20);
  afterTest(() => clearInterval(timer));
  /** The different pages since the last call, ending with one more visit. */
  const seen = async () => {
    const visits = [...pending, visit()];
    pending = [];
    return [...new Set(await Promise.all(visits))].sort();
  };
  return { seen, stop: () => clearInterval(timer) };
}
