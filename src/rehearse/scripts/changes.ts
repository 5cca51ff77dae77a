import { type Script, sh } from "../../base/shell.ts";

export const MOST_LISTED = 10_000;
const MOST_SHOWN = 50;
const LARGEST_SHOWN_BYTES = 100_000;

/** A folder counts only while it is empty. Each line is a path, a slash that no name can hold, and what shows a change. */
export const LIST: Script = sh`list() {
  for folder in $watched; do
    (cd "$box$real" && find -H "$folder" -mindepth 1 -type d \( -empty -printf '%p//\0' -o -true \) -o -printf '%p//%y %m %s %T@ %i\0') 2>/dev/null
  done | LC_ALL=C sort -z
}`;

/** What the real app changes meanwhile shows through the overlay, so a path counts only if it differs from the real one. */
const JUDGE = sh`box=$0 real=$1; shift
content() { [ ! -L "$1" ] && [ -f "$1" ] && [ "$(wc -c <"$1")" -le ${LARGEST_SHOWN_BYTES} ] && printf = && base64 <"$1"; printf '\0'; }
traits() { stat -c '%F %a' "$1"; readlink "$1"; }
read -r shown </sys/shown
for path; do
  old=$real/$path new=$box$real/$path
  if [ ! -e "$old" ] && [ ! -L "$old" ]; then action=created; [ -e "$new" ] || [ -L "$new" ] || continue
  elif [ ! -e "$new" ] && [ ! -L "$new" ]; then action=deleted
  elif [ -d "$old" ] && [ -d "$new" ] && [ ! -L "$old" ] && [ ! -L "$new" ]; then continue
  elif [ "$(traits "$old")" = "$(traits "$new")" ] && { [ ! -f "$old" ] || cmp -s "$old" "$new"; }; then continue
  else action=modified
  fi
  printf '%s\0%s\0' "$action" "$path"
  shown=$((shown + 1))
  if [ $shown -le ${MOST_SHOWN} ]; then content "$old"; content "$new"; else printf '\0\0'; fi
done
echo $shown >/sys/shown`;

/** Prints four fields for each change: its action, its path, and the old and new content, as `=` and base64. */
export const REPORT: Script = sh`echo 0 >/sys/shown
list | LC_ALL=C sort -zm - /sys/before | LC_ALL=C uniq -zu | LC_ALL=C sed -z 's,//.*,,' | LC_ALL=C uniq -z |
  xargs -0r sh -c ${JUDGE.text} "$box" "$real" 2>/dev/null | head -z -n ${4 * (MOST_LISTED + 1)}`;
