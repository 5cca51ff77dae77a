import { sep } from "node:path";
import { accountHome, homeOf } from "../destination.ts";
import type { Directive } from "./config-file.ts";
import type { Settings } from "./settings.ts";

const FILE_LISTS = ["userknownhostsfile", "globalknownhostsfile"];
/** `ssh` prints its defaults for these as if they had been set. Where no file sets them, ours stand. */
const OWN_DEFAULTS = [...FILE_LISTS, "ciphers", "macs", "kexalgorithms", "hostkeyalgorithms"];
const PATH_START = / (?=[/~]|[a-z]:[/\\]|__PROGRAMDATA__)/i;

/** What `ssh -G` printed, as `Settings` holds it. It quotes nothing, so `written` settles what is ambiguous. */
export function parsePrinted(printed: string, written: Directive[], { env }: Settings): Settings["values"] {
  const values: Settings["values"] = Object.create(null);
  for (const [, name = "", value = ""] of printed.matchAll(/^(\w+) (.*)$/gm)) {
    const keyword = name.toLowerCase();
    values[keyword] = [...(values[keyword] ?? []), value];
  }
  const wordsOf = (keyword: string): string[] => written.flatMap((line) => (line.keyword === keyword ? line.args : []));
  for (const keyword of OWN_DEFAULTS) if (wordsOf(keyword).length === 0) delete values[keyword];
  const keys = wordsOf("identityfile");
  if (values.identityfile?.some((path) => path.startsWith("~/.ssh/id_") && !keys.includes(path))) {
    delete values.identityfile;
  }

  const [home, account = home] = [homeOf(env), accountHome()];
  for (const keyword of [...FILE_LISTS, "identityagent"]) {
    const [text] = values[keyword] ?? [];
    if (text === undefined) continue;
    const words = wordsOf(keyword);
    const hasSpaces = [account, ...words].some((word) => /[ $]/.test(word));
    // `ssh` has put the account's home folder for `~`, where we follow $HOME.
    const rehome = (path: string): string =>
      path.startsWith(account + sep) && !words.includes(path) ? home + path.slice(account.length) : path;
    values[keyword] = (FILE_LISTS.includes(keyword) ? text.split(hasSpaces ? PATH_START : " ") : [text])
      .map((path) => path.replace("__PROGRAMDATA__", () => env.ProgramData ?? "C:\\ProgramData"))
      .map(rehome);
  }
  if (values.hostname) values.hostname = values.hostname.map((name) => name.replaceAll("%", "%%"));
  // Apple's own keyword, which need not be printed.
  if (process.platform === "darwin" && wordsOf("usekeychain").includes("yes")) values.usekeychain ??= ["yes"];
  return values;
}
