import { existsSync, linkSync, lstatSync, readdirSync, readFileSync, rmSync, unlinkSync } from "node:fs";
import { join } from "node:path";
import type { Question } from "../base/caller.ts";
import { writePrivate } from "../base/files.ts";
import { sharedStatePath, statePath } from "../base/folders.ts";

/**
 * Requests that wait for `remote-bridge approve`, one file each: `ID.json`. Approving one gives that file a second
 * hard link, `ID.yes`. Whatever writes files for a model can copy or invent any content, but cannot make that link.
 */

const FORMAT = 1;
export const APPROVAL_LIFETIME_MS = 10 * 60_000;
export const LONGEST_APPROVAL_MS = 24 * 3_600_000;

/** What the human is shown, all of which an approval is bound to. */
export interface ApprovalScope {
  /** The project's folder. */
  project: string;
  /** The tool, and the arguments that its questions do not show. */
  call: string;
  /** A digest of the exact arguments and of the config. */
  digest: string;
}

interface StoredRequest extends ApprovalScope {
  v: typeof FORMAT;
  client: string | undefined;
  questions: Question[];
  /** When it was filed, or later approved, in milliseconds. */
  time: number;
  /** Set by `approve --for`: it is not used up, and lasts this many milliseconds. */
  lasts?: number | undefined;
}

export interface ApprovalRequest extends StoredRequest {
  id: string;
  /** The file's path, without its ending. */
  stem: string;
}

/** Clients withhold XDG_STATE_HOME from the servers that they start, so a request may be in the default folder. */
function folders(): string[] {
  return [...new Set([statePath("approvals"), sharedStatePath("approvals")])];
}

function load(folder: string, id: string): ApprovalRequest | undefined {
  const stem = join(folder, id);
  try {
    const stored = JSON.parse(readFileSync(`${stem}.json`, "utf8")) as StoredRequest;
    return stored.v === FORMAT && Array.isArray(stored.questions) ? { ...stored, id, stem } : undefined;
  } catch {
    return undefined;
  }
}

function save({ id: _id, stem, ...stored }: ApprovalRequest): void {
  writePrivate(`${stem}.json`, JSON.stringify(stored));
}

export function withdraw({ stem }: ApprovalRequest): void {
  for (const ending of ["yes", "json"]) rmSync(`${stem}.${ending}`, { force: true });
}

/** Oldest first. Those that have run out are removed. */
function liveRequests(): ApprovalRequest[] {
  const requests = folders()
    .filter(existsSync)
    .flatMap((folder) => readdirSync(folder).map((name) => [folder, /^([0-9a-f]+)\.json$/.exec(name)?.[1]]))
    .flatMap(([folder = "", id]) => (id && load(folder, id)) || []);
  const isLive = ({ time, lasts = APPROVAL_LIFETIME_MS }: ApprovalRequest): boolean =>
    Math.abs(Date.now() - time) < Math.min(lasts, LONGEST_APPROVAL_MS);
  for (const request of requests) if (!isLive(request)) withdraw(request);
  return requests.filter(isLive).sort((left, right) => left.time - right.time);
}

function isApproved({ stem }: ApprovalRequest): boolean {
  const [file, link] = ["json", "yes"].map((end) =>
    lstatSync(`${stem}.${end}`, { bigint: true, throwIfNoEntry: false }),
  );
  return file?.isFile() === true && file.ino === link?.ino && file.dev === link.dev;
}

function hasScope(request: ApprovalRequest, { project, call, digest }: ApprovalScope): boolean {
  return request.project === project && request.call === call && request.digest === digest;
}

/** What a yes to a question is bound to. The preview is left out, since a log that grows would change it every time. */
export function identity({ kind, target, title, subject, reasons }: Question): string {
  return JSON.stringify([kind, target, title, subject, reasons]);
}

export function waitingRequests(): ApprovalRequest[] {
  return liveRequests().filter((request) => !isApproved(request));
}

/** Gives the id to approve. A call that is repeated too early keeps its id. */
export function fileRequest(scope: ApprovalScope, client: string | undefined, questions: Question[]): string {
  const isSame = (request: ApprovalRequest): boolean =>
    hasScope(request, scope) && request.questions.map(identity).join() === questions.map(identity).join();
  const earlier = waitingRequests().find(isSame);
  if (earlier) return earlier.id;
  const id = crypto.randomUUID().slice(0, 8);
  save({ v: FORMAT, ...scope, client, questions, time: Date.now(), id, stem: statePath("approvals", id) });
  return id;
}

/** Writes the request anew, so that the yes covers what the human was shown, whatever the file held meanwhile. */
export function approve(request: ApprovalRequest, lasts?: number): void {
  withdraw(request);
  save({ ...request, time: Date.now(), lasts });
  linkSync(`${request.stem}.json`, `${request.stem}.yes`);
}

/** The questions that approvals of this call answer. One that is for a single use is used up. */
export function claimApproval(scope: ApprovalScope): Question[] {
  const approved = liveRequests().filter((each) => hasScope(each, scope) && isApproved(each));
  const standing = approved.flatMap(({ lasts, questions }) => (lasts === undefined ? [] : questions));
  for (const request of approved.filter(({ lasts }) => lasts === undefined)) {
    try {
      // Of two calls that race for one approval, only one can remove the link.
      unlinkSync(`${request.stem}.yes`);
    } catch {
      continue;
    }
    withdraw(request);
    return [...request.questions, ...standing];
  }
  return standing;
}
