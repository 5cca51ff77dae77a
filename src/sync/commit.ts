import { lines, sh } from "../transport/shell.ts";
import type { Belief, Remembered } from "./belief.ts";
import { copyOf } from "./by-path.ts";
import type { Ledger } from "./ledger/ledger.ts";
import type { Place } from "./place.ts";
import type { Plan, Shelf } from "./plan.ts";
import { sendPayload } from "./send/payload.ts";
import { RETRY, untouchedCheck } from "./server/checks.ts";
import { serverFailure } from "./server/failure.ts";
import { printFromStage, printInline } from "./server/printing.ts";
import { isSettled, parseListing, type Signature } from "./signature.ts";
import { transact, writtenPaths } from "./transaction.ts";
import { FOLDER } from "./version.ts";

export interface CommitOptions {
  /** The plan rests on this memory alone, which the server must confirm before it acts. */
  assuming?: Remembered | undefined;
  /** Sends large files whole. */
  whole?: boolean;
  /** Sends, without waiting, the requests that are to run if the commit succeeds. */
  follow?: ((ledger: Ledger) => void) | undefined;
}

/** Unless it is `done`, nothing was changed. */
export type CommitResult = { outcome: "done"; shelves: Record<Shelf, string> } | { outcome: keyof typeof RETRY };

function beliefAfter(plan: Plan, ledger: Ledger, mark: string, listing: Map<string, Signature>, now: number): Belief {
  const { view } = plan;
  const signatures = copyOf(view.signatures);
  if (view.versions !== plan.ledger.files) {
    for (const [path, version] of view.versions) if (ledger.files.get(path) !== version) signatures.delete(path);
  }
  const unsettled = new Set([...view.unsettled].filter((path) => !isSettled(signatures.get(path) ?? "", now)));
  for (const { path } of plan.changes) signatures.delete(path);
  for (const path of writtenPaths(plan)) {
    const signature = listing.get(path);
    if (signature === undefined) continue;
    signatures.set(path, signature);
    if (ledger.files.get(path) !== FOLDER && !isSettled(signature)) unsettled.add(path);
  }
  for (const path of unsettled) if (!signatures.get(path)) unsettled.delete(path);
  return { ledger, mark, signatures, unsettled, root: view.root };
}

/** Carries out a plan, in one round trip. */
export async function commit(
  place: Place,
  plan: Plan,
  { assuming, whole, follow }: CommitOptions = {},
): Promise<CommitResult> {
  const { session, belief } = place;
  const listed = assuming || (await place.isIntact()) ? belief.ledger : undefined;
  const payload = await sendPayload(place, plan, !whole);
  const id = crypto.randomUUID().slice(0, 8);
  const name = `${new Date().toISOString().replace(/[-:]/g, "")}-${id}`;
  const print = payload ? printFromStage(payload.attach) : printInline;
  const isIdle = assuming && plan.changes.length + plan.notes.length === 0;
  const work = isIdle ? undefined : transact(place, plan, { id, name, patches: payload?.patches ?? [], listed, print });
  await payload?.end();
  const body = lines(assuming && untouchedCheck(assuming, !place.options.hurried), work?.script);
  const ticket = session.send(sh`enter && (set -e; ${body}
)`);
  follow?.(work?.next ?? belief.ledger);

  const { status, stdout, stderr } = await (async () => {
    await payload?.ticket();
    return ticket();
  })().catch((error) => {
    place.doubt();
    throw error;
  });
  const began = stdout.indexOf(0);
  if (began < 0 && status === `${RETRY.serverMoved}`) return { outcome: "serverMoved" };
  if (began < 0 && status === `${RETRY.badPatch}`) return { outcome: "badPatch" };
  if (status !== "0") {
    place.doubt();
    const failure = serverFailure(place.context.target, stderr);
    if (began >= 0) failure.fields.partly_applied = true;
    throw failure;
  }
  const now = Number.parseInt(stdout.toString("latin1", 0, 20), 10) || 0;
  if (work) {
    const marked = stdout.indexOf("//\n", began) + 2;
    const mark = stdout.toString("utf8", began + 1, marked).trimEnd();
    const isSimple = assuming && plan.notes.length === 0;
    const amendment = isSimple ? { records: work.records, paths: plan.changes.map(({ path }) => path) } : undefined;
    place.believe(beliefAfter(plan, work.next, mark, parseListing(stdout.subarray(marked + 1)), now), amendment);
  } else if (belief.unsettled.size > 0) {
    place.believe(beliefAfter(plan, belief.ledger, belief.mark, new Map(), now), { records: [], paths: [] });
  }
  place.pristine = false;
  const { store } = await session.greeting;
  return { outcome: "done", shelves: { backups: `${store}/backups/${name}`, displaced: `${store}/displaced/${name}` } };
}
