import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { bundlePage } from "../src/web/bundle.ts";

const folderOf = (name: string): string => dirname(Bun.resolveSync(`${name}/package.json`, import.meta.dir));

/** ssh2 tries its native addons and carries on without them. */
const withoutNativeAddons: Bun.BunPlugin = {
  name: "without-native-addons",
  setup(build) {
    build.onResolve({ filter: /^cpu-features$|\.node$/ }, ({ path }) => ({ path, namespace: "absent" }));
    build.onLoad({ filter: /.*/, namespace: "absent" }, () => ({
      contents: "module.exports = (() => { throw new Error('no native addons'); })();",
      loader: "js",
    }));
  },
};

/** Both packages also ship as ES modules, which lose their unused parts in the bundle and start sooner. */
const moduleBuilds: Bun.BunPlugin = {
  name: "module-builds",
  setup(build) {
    const entries: Record<string, string> = { yaml: "browser/index.js", clipanion: "lib/advanced/index.mjs" };
    build.onResolve({ filter: /^(yaml|clipanion)$/ }, ({ path }) => ({
      path: join(folderOf(path), entries[path] ?? ""),
    }));
    build.onResolve({ filter: /^\.\.\/platform$/ }, ({ importer }) =>
      importer.startsWith(folderOf("clipanion"))
        ? { path: join(folderOf("clipanion"), "lib/platform/browser.mjs") }
        : undefined,
    );
  },
};

/**
 * Touching process.stdout loads all of Node's streams, which takes longer than the rest of our start-up. These two
 * do so as they load, only to set defaults that we never use.
 */
const STREAM_USES: [file: RegExp, use: RegExp, replacement: string][] = [
  [/clipanion[/\\]lib[/\\]advanced[/\\]Cli\.mjs$/, /^ +(std\w+): process\.\1,$/gm, ""],
  [/picocolors[/\\]picocolors\.js$/, /\(p\.stdout \|\| \{\}\)\.isTTY/g, "false"],
];

const withoutStreams: Bun.BunPlugin = {
  name: "without-streams",
  setup(build) {
    for (const [filter, use, replacement] of STREAM_USES) {
      build.onLoad({ filter }, ({ path }) => {
        const source = readFileSync(path, "utf8");
        const contents = source.replace(use, replacement);
        if (contents === source) throw new Error(`${path} no longer holds ${use}: update STREAM_USES.`);
        return { contents, loader: "js" };
      });
    }
  },
};

/** Not a macro, since Bun runs none from inside node_modules, where an npm install is compiled. */
const builtPage: Bun.BunPlugin = {
  name: "built-page",
  setup(build) {
    build.onLoad({ filter: /src[/\\]web[/\\]bundle\.ts$/ }, () => ({
      contents: `export const bundlePage = () => (${JSON.stringify(bundlePage())});`,
      loader: "js",
    }));
  },
};

export const BUNDLE_PLUGINS: Bun.BunPlugin[] = [withoutNativeAddons, moduleBuilds, withoutStreams, builtPage];
