import { dirname, resolve } from "node:path";
import { configFiles } from "./config.ts";
import { type Directive, expandGlob, readDirectives } from "./config-file.ts";
import type { Settings } from "./settings.ts";

/** Every line that could count for some host, through every `Include`, whatever its condition. */
export function allDirectives(settings: Settings): Directive[] {
  const seen = new Set<string>();
  const read = (file: string, folder: string): Directive[] => {
    if (seen.has(file)) return [];
    seen.add(file);
    return readDirectives(file).flatMap((directive) => {
      const patterns = directive.keyword === "include" ? directive.args : [];
      const included = patterns.flatMap((pattern) => expandGlob(resolve(folder, settings.expandPath(pattern))));
      return [directive, ...included.flatMap((path) => read(path, folder))];
    });
  };
  return configFiles(settings.env).flatMap((file) => read(file, dirname(file)));
}

/** The lines, and the variables that they name. */
export function inputsOf(directives: Directive[], { env }: Settings): string {
  const text = directives.map(({ place, keyword, rest }) => `${place} ${keyword} ${rest}`).join("\n");
  return JSON.stringify([text, [...text.matchAll(/\$\{(\w+)\}/g)].map(([, name = ""]) => env[name])]);
}

/** Whether the lines depend on something that no file shows: the network, or a file that is named by the result. */
export function dependsOnMore(directives: Directive[]): boolean {
  return directives.some(
    ({ keyword, rest }) =>
      (keyword === "match" && /\blocalnetwork\b/i.test(rest)) || (keyword === "include" && rest.includes("%")),
  );
}
