import { STARTS_PROGRAM, withoutPrinted } from "../programs/shell-in-code.ts";
import type { Snippet } from "../shell/reading.ts";
import type { Rule } from "./rule.ts";

const DELETES = [
  /\b(rmtree|remove_tree|removedirs|rimraf|(rm|rmdir|unlink|truncate|remove|emptyDir)Sync|rm_(r|rf|f)|remove_(entry|dir)\w*|deleteDirectory)\b/,
  /\b(os|fs|fsp|promises|Deno|File|FileUtils|Dir|Storage|file)(["']\))?(\.|::)(remove|rm|delete|truncate)\b/,
  /(?<!["'/])\b(unlink|rmdir)\b(?!["'/])|["']\)\.(rm|remove|delete)\b|\[["'](rm|unlink|rmdir|remove)["']\]|\brm\(/,
  /\bfrom\s{1,9}os\s{1,9}import\b[\w ,]{0,200}(\*|\b(remove|system|popen|kill|exec\w+)\b)|\bimport\s{1,9}os\s{1,9}as\b|["'](unlink|rmdir)["']\s{0,9},/,
];
const HIDES =
  /(?<![\w.$>])(eval|exec|Function|instance_eval|loadstring|__import__)\s{0,9}[("'$]|\beval\s{1,9}\w|\bgetattr\(\s{0,9}(os|shutil)\b|\bvm["')]{0,2}\.run|\b(os|process|Process|Deno)\.kill(pg)?\b|(?<![\w.])(posix_)?kill\b\s{0,9}[(\d'"-]|\bfork\b\s{0,9}(\(|while\b|;|\})/;

function holds({ language, text }: Snippet, patterns: RegExp[]): boolean {
  if (language !== "program" && language !== "mongo") return false;
  const code = withoutPrinted(text);
  return patterns.some((pattern) => pattern.test(code));
}

/** In these languages backticks run a command, and `exec` needs no brackets. */
function usesBackticks({ language, text, origin }: Snippet): boolean {
  const names = `${origin.call?.program} ${origin.source.slice(0, 200)}`;
  return language === "program" && /`|\bexec\s/.test(text) && /\b(perl|ruby|php|rails|artisan|irb)/.test(names);
}

export const CODE_RULES: Rule[] = [
  {
    id: "code_deletes",
    reason: "runs code that deletes files",
    code: (snippet) => holds(snippet, DELETES),
    matches: [`python -c 'import os; os.remove("a")'`, "perl -e 'unlink <*>'", `ruby -e 'FileUtils.rm_rf("a")'`],
    spares: [`python -c 'a = [1]; a.remove(1)'`, `node -e 'console.log("rm -r")'`, "perl -pe 's/a/b/' notes.txt"],
  },
  {
    id: "code_runs_more",
    reason: "runs code that starts or ends programs, or evaluates more code",
    code: (snippet) => holds(snippet, [STARTS_PROGRAM, HIDES]) || usesBackticks(snippet),
    matches: [`python -c 'import os; os.system(cmd)'`, "ruby -e '`make`'", `node -e 'eval(process.argv[1])'`],
    spares: [`python -c 'import platform; print(platform.system())'`, "node -e 'console.log(`${/a/.exec(1)}`)'"],
  },
];
