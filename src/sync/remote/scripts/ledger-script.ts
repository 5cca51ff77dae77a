import { lines, type Script, sh } from "../../../base/shell.ts";
import { outlinesOf } from "../../store/by-path.ts";
import { summaryOf, toStored } from "../../store/ledger/format.ts";
import { keptFolders, type Ledger, type LedgerRecord } from "../../store/ledger/ledger.ts";
import { FOLDER } from "../../version.ts";
import { type Printer, printInline } from "./printing.ts";
import { here } from "./words.ts";

export const SHOW_LEDGER_SIGNATURE: Script = sh`look "$store/ledger"`;

export function rewriteScript(ledger: Ledger, print: Printer): Script {
  return sh`[ -d "$store" ] || mkdir "$store"
${print("%s", [JSON.stringify(toStored(ledger))])} >"$store/ledger.new" || { rm -f "$store/ledger.new"; exit 1; }
mv -f "$store/ledger.new" "$store/ledger"`;
}

/** Each record starts a new line, so one that was cut short cannot swallow the next. */
export function appendScript(records: LedgerRecord[], print: Printer = printInline): Script {
  const texts = records.map((record) => JSON.stringify(record));
  return lines(texts.length > 0 && sh`${print("\\n%s", texts)} >>"$store/ledger"`);
}

/**
 * Keeps the two lists that `look_at_all` reads equal to the ledger's paths. Given `before`, the ledger that they are
 * known to be of, it adds to them where it can.
 */
export function listsScript(before: Ledger | undefined, after: Ledger, print: Printer): Script {
  const entries = outlinesOf(after.files).entries();
  const onlyGrew =
    before &&
    outlinesOf(before.files)
      .entries()
      .every(([path, version]) => {
        const next = entries.next().value;
        return next?.[0] === path && (next[1] === FOLDER) === (version === FOLDER);
      });
  const lists = { files: [] as string[], folders: [] as string[] };
  for (const [path, version] of onlyGrew ? entries : after.files) {
    lists[version === FOLDER ? "folders" : "files"].push(here(path));
  }
  return lines(
    ...Object.entries(lists).flatMap(([name, paths]) => [
      !onlyGrew && sh`true >"$store"/${name}`,
      paths.length > 0 && sh`${print("%s\\0", paths)} >>"$store"/${name}`,
    ]),
  );
}

/** Removes the kept files that no rollback needs any more. Without `before`, it looks in any case. */
export function sweepScript(before: Ledger | undefined, after: Ledger): Script {
  const needed = keptFolders(after);
  if (before && keptFolders(before).isSubsetOf(needed)) return sh`:`;
  return sh`needed=${` ${[...needed].join(" ")} `}
for kept in "$store"/kept/*; do
  case $needed in *" \${kept##*/} "*) ;; *) [ ! -d "$kept" ] || rm -rf "$kept" || : ;; esac
done`;
}

export function summaryScript(ledger: Ledger): Script {
  return sh`printf '%s\n' ${JSON.stringify(summaryOf(ledger))} >"$store/summary" || :`;
}
