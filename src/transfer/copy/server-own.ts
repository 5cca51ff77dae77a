import { posix } from "node:path";
import type { Target } from "../../config/types.ts";
import { kindByName } from "../../sync/shared/kinds.ts";
import { sharedMatcher } from "../../sync/shared/match.ts";
import { type CopyPlan, reasonFor } from "./plan.ts";
import type { Entry } from "./source.ts";
import { isUnder, type Place } from "./to-server.ts";

/** With releases, the project's paths are found under each of these. */
const LAYOUT = /^(shared|current|releases\/[^/]+|\.remote_bridge\/next)\//;

/** What the project would call a file of the copy: by where it really is, and by the symlinks that it was named through. */
function projectPaths({ releases, remotePath }: Target, place: Place, { path }: Entry): string[] {
  const typed = /^[/~]/.test(place.typed) ? place.typed : posix.join(place.root, place.typed);
  const routes = [place.real, typed].flatMap((top) =>
    [place.root, remotePath].flatMap((root) => {
      const full = posix.join(top, path);
      return isUnder(root, full) && full !== root ? full.slice(root.replace(/\/?$/, "/").length) : [];
    }),
  );
  return releases === undefined ? routes : routes.map((route) => route.replace(LAYOUT, ""));
}

/** Why a copy needs a yes for what it replaces. From an agent, so does what a sync would keep without being told. */
export function serverOwnReasons(
  target: Target,
  place: Place,
  { changes }: CopyPlan,
  { isAgent, hasJournal }: { isAgent: boolean; hasJournal: (entry: Entry) => boolean },
): string[] {
  const isShared = sharedMatcher(target);
  const nameOf = ({ path }: Entry): string => posix.join(place.typed, path);
  const replaced = changes.flatMap(({ entry, found }) => (found === undefined ? [] : entry));
  const { shared = [], data = [] } = Object.groupBy(replaced, (entry) => {
    if (projectPaths(target, place, entry).some((path) => isShared(path, false))) return "shared";
    return isAgent && kindByName(posix.join(place.real, entry.path)) ? "data" : "other";
  });
  const open = changes.flatMap(({ entry }) =>
    kindByName(nameOf(entry)) === "database" && hasJournal(entry) ? entry : [],
  );
  return [
    ...reasonFor(shared.map(nameOf), (what) => `it replaces ${what}, which \`shared\` leaves to the server`),
    ...reasonFor(data.map(nameOf), (what) => `it replaces the server's own secrets or data in ${what}`),
    ...reasonFor(
      open.map(nameOf),
      (what) => `the journal beside ${what} belongs to the old database, and can corrupt the new`,
    ),
  ];
}
