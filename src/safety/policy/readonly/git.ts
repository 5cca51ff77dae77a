import type { Call } from "../../shell/call.ts";
import { isAmong } from "../../shell/options.ts";
import { isSettled, verbs } from "./check.ts";

const LOOKING =
  "status|log|show|diff|diff-(tree|files|index)|blame|annotate|grep|shortlog|describe|whatchanged|rev-(parse|list)|" +
  "ls-(files|tree)|cat-file|show-(ref|branch)|for-each-ref|merge-base|name-rev|cherry|count-objects|version|" +
  "check-(ignore|attr)|verify-(commit|tag)|range-diff|check-(ref-format|mailmap)|bisect log|sparse-checkout list|lfs (ls-files|status|env)|notes (list|show)|stash (list|show)|worktree list|submodule status|remote (show|get-url)|reflog show|" +
  "config (get|list)|branch|tag|remote$|reflog$|config|symbolic-ref|ls-remote( \\w+)?$";
const BEFORE_VERB = "-C -P --no-pager --git-dir --work-tree --no-optional-locks";
const FILTERS = "-l --list --contains --no-contains --merged --no-merged --points-at";
const LISTING = `${FILTERS} -a -r -v -n --all --remotes --verbose --show-current --sort --format --color --no-color`;

export function gitLooks(call: Call): boolean {
  const [verb = "", ...rest] = call.operands;
  const before = call.options.filter(({ position }) => position === 0);
  const after = call.options.filter(({ position }) => position > 0);
  const hasOnly = (names: string): boolean => after.every(({ name }) => isAmong(name, names) || /^-\d$/.test(name));
  if (!isSettled(call) || !before.every(({ name }) => isAmong(name, BEFORE_VERB))) return false;
  // Which options take a value differs by subcommand, so every word is looked at as it stands.
  if (call.args.some((word) => /^--(ou|op|ext-|u(p|=|$)|exe)|^-[a-zA-Z]*O|^\ufdd0/.test(word))) return false;
  if (verb === "stash" && call.args[call.args.indexOf(verb) + 1] !== rest[0]) return false;
  if (verb === "reflog" && !/^(expire|delete|drop|write)$/.test(rest[0] ?? "")) return true;
  if (!verbs(LOOKING, `${BEFORE_VERB} -v`)(call)) return false;
  if (verb === "branch" || verb === "tag") return hasOnly(LISTING) && (rest.length === 0 || call.hasExactly(FILTERS));
  if (verb === "symbolic-ref") return hasOnly("--short -q") && rest.length === 1;
  if (verb !== "config") return true;
  const reads = call.hasExactly("--get --get-all --get-regexp -l --list") || /^(get|list)$/.test(rest[0] ?? "");
  const options = "--get --get-all --get-regexp -l --list --global --local --system --show-origin";
  return hasOnly(options) && (reads || (rest.length === 1 && /^[\w-]+\.[\w./-]+$/.test(rest[0] ?? "")));
}
