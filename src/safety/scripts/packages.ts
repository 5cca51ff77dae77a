import { posix } from "node:path";
import { quote } from "../../base/shell.ts";
import { isLiteral } from "../shell/marks.ts";
import { Arguments, isAmong } from "../shell/options.ts";
import type { Command } from "../shell/reading.ts";
import { placesOf } from "../shell/scope.ts";
import { lineFinder, type ShellPiece, type SourceFile, type SourceFiles } from "./files.ts";

const FOLDER_OPTIONS = "-C -d --prefix --cwd --dir --working-dir";
const WORKSPACE_OPTIONS = "-w -F --workspace --filter --scope";
const ON_INSTALL = ["install", "prepublish", "prepare"];
const ON_COMPOSER_INSTALL = ["install", "update"]
  .flatMap((verb) => [`pre-${verb}-cmd`, `post-${verb}-cmd`])
  .concat("pre-autoload-dump", "post-autoload-dump");

function scriptsIn(text: string): Map<string, string> {
  try {
    const scripts = Object.entries(JSON.parse(text).scripts ?? {});
    // Composer takes a list, in which `@name` is another script and `@php` the interpreter.
    const asShell = (line: unknown): string =>
      String(line)
        .replace(/^@(php|composer|putenv) /, "$1 ")
        .replace(/^@/, "composer run ");
    return new Map(scripts.map(([name, body]) => [name, [body].flat().map(asShell).join("\n")]));
  } catch {
    return new Map();
  }
}

/** The scripts that a call names, perhaps with wildcards, and the arguments that it hands to them. */
function wanted(program: string, own: Arguments): { names: string[]; args: string[] } {
  const { operands } = own;
  if (isAmong(program, "npm-run-all run-s run-p")) return { names: operands, args: [] };
  if (program === "node") return { names: own.values("--run"), args: [] };
  const words = operands.slice(program === "yarn" && /^workspaces?$/.test(operands[0] ?? "") ? 2 : 0);
  const [verb = program === "yarn" ? "install" : "", ...rest] = words;
  if (/^(run(-script)?|rum|urn)$/.test(verb)) return { names: rest.slice(0, 1), args: rest.slice(1) };
  if (program === "composer" && /^(i|install|u|update|require|dump-?autoload)$/.test(verb)) {
    return { names: own.hasExactly("--no-scripts") ? [] : ON_COMPOSER_INSTALL, args: [] };
  }
  if (/^(i|ci|install|clean-install|add|rebuild)$/.test(verb)) {
    return { names: own.hasExactly("--ignore-scripts") ? [] : ON_INSTALL, args: [] };
  }
  if (program !== "npm") return { names: [verb], args: rest };
  if (verb === "restart") return { names: ["restart", "stop", "start"], args: [] };
  return { names: /^(t|test|start|stop)$/.test(verb) ? [verb.replace(/^t$/, "test")] : [], args: rest };
}

function isMeant(script: string, name: string): boolean {
  const [start = "", ...more] = name.split(/[*\ufdd0-\ufdd3]/);
  return more.length > 0 ? script.startsWith(start) : [name, `pre${name}`, `post${name}`].includes(script);
}

/** A package manager looks in the folders above too. */
function nearest(files: SourceFiles, folder: string, name: string): SourceFile[] {
  const found = files.find(`${folder}/${name}`.replace("//", "/"));
  const isInside = folder.startsWith(`${files.root}/`) && isLiteral(folder);
  return found.length === 0 && isInside ? nearest(files, posix.dirname(folder), name) : found;
}

/** The scripts of package.json or composer.json that a command runs. */
export function packageScripts({ call, folders }: Command, files: SourceFiles): ShellPiece[] {
  const { program } = call;
  if (program === "concurrently") {
    const names = call.operands.flatMap((word) => /^(?:npm|yarn|pnpm|bun):(\S+)/.exec(word)?.slice(1) ?? []);
    return piecesOf(
      folders.flatMap((folder) => nearest(files, folder, "package.json")),
      names,
      [],
    );
  }
  if (!isAmong(program, "npm yarn pnpm bun node composer npm-run-all run-s run-p turbo lerna")) return [];
  const valued = `${FOLDER_OPTIONS} ${WORKSPACE_OPTIONS} --run --loglevel --registry --omit --include --cache`;
  // For pnpm, `-w` is the workspace's root and takes no value.
  const own = new Arguments(call.args, { valued: program === "pnpm" ? valued.replace("-w ", "") : valued });
  const { names, args } = wanted(program, own);
  const manifest = program === "composer" ? "composer.json" : "package.json";
  const starts = placesOf(own.values(FOLDER_OPTIONS).at(-1) ?? ".", { folders });
  const spansWorkspaces =
    own.has(`${WORKSPACE_OPTIONS} -r --recursive --workspaces`) ||
    isAmong(program, "turbo lerna") ||
    own.does("workspaces?");
  const members = spansWorkspaces ? files.written.filter(({ place }) => place.endsWith(`/${manifest}`)) : [];
  return piecesOf([...starts.flatMap((folder) => nearest(files, folder, manifest)), ...members], names, args);
}

function piecesOf(manifests: SourceFile[], names: string[], args: string[]): ShellPiece[] {
  if (names.length === 0) return [];
  return [...new Set(manifests)].flatMap((file) => {
    const old = scriptsIn(file.before);
    const lineOf = lineFinder(file.after);
    const meant = [...scriptsIn(file.after)].filter(([script]) => names.some((name) => isMeant(script, name)));
    return meant.map(([script, body]) => {
      const handed = (text: string): string =>
        text && [text, ...(names.includes(script) ? args.map(quote) : [])].join(" ");
      const line = lineOf(file.after.indexOf(JSON.stringify(script), file.after.indexOf('"scripts"')));
      const folders = [posix.dirname(file.place)];
      return { file, line, before: handed(old.get(script) ?? ""), after: handed(body), folders };
    });
  });
}
