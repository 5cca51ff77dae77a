import { readFileSync } from "node:fs";
import { chromium } from "playwright-core";
import { afterTest } from "../../support/cleanup.ts";
import { tool, unpacked } from "../../support/tools.ts";
import type { Workspace } from "../../support/workspace.ts";

/** No name resolves, so the page works with no network, and the browser reaches nothing by itself. */
const OFFLINE = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1";

/** Debian's launcher knows only the installed path, so a fetched copy is started directly. */
function launcher(workspace: Workspace) {
  const installed = Bun.which("chromium");
  if (installed) return { executablePath: installed, env: workspace.env };
  const root = unpacked("chromium");
  const libraries = /LD_LIBRARY_PATH='([^']*)'/.exec(readFileSync(tool("chromium"), "utf8"))?.[1] ?? "";
  const pulse = libraries.split(":").map((folder) => `${folder}/pulseaudio`);
  const fonts = `<fontconfig><dir>/usr/share/fonts</dir><dir>${root}/usr/share/fonts</dir></fontconfig>`;
  workspace.home.write({ "fonts.conf": fonts });
  const own = { LD_LIBRARY_PATH: [libraries, ...pulse].join(":"), FONTCONFIG_FILE: workspace.home.path("fonts.conf") };
  return { executablePath: `${root}/usr/lib/chromium/chromium`, env: { ...workspace.env, ...own } };
}

/** Starts `remote-bridge ui`, and opens its page in Chromium. `complaints` has errors and violations of the policy. */
export async function openPage(workspace: Workspace) {
  const ui = workspace.start(["ui"]);
  await ui.shows("token=");
  const browser = await chromium.launch({ ...launcher(workspace), args: [OFFLINE], timeout: 120_000 });
  afterTest(() => browser.close());
  const page = await browser.newPage({ viewport: { width: 1180, height: 760 } });
  page.setDefaultTimeout(60_000);
  const complaints: string[] = [];
  page.on("console", (message) => message.type() === "error" && complaints.push(message.text()));
  page.on("pageerror", (error) => complaints.push(String(error)));
  await page.goto(ui.stdout().trim());
  return {
    ui,
    page,
    complaints,
    go: (section: string) => page.getByRole("link", { name: section }).click(),
    shows: (text: string | RegExp) => page.getByText(text).first().waitFor(),
    press: (name: string) => page.getByRole("button", { name, exact: true }).first().click(),

    /** Fails if anything is wider than a phone. With SCREENSHOTS set to a folder, also saves pictures there. */
    async checkLooks(name: string) {
      const folder = process.env.SCREENSHOTS;
      const save = (kind: string) => folder && page.screenshot({ path: `${folder}/${name}-${kind}.png` });
      await save("light");
      await page.emulateMedia({ colorScheme: "dark" });
      await save("dark");
      await page.setViewportSize({ width: 380, height: 760 });
      const width = await page.evaluate("document.documentElement.scrollWidth");
      await save("narrow");
      await page.setViewportSize({ width: 1180, height: 760 });
      await page.emulateMedia({ colorScheme: "light" });
      if (width !== 380) throw new Error(`${name} is ${width} pixels wide in a window of 380.`);
    },
  };
}
