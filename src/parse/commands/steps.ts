import { posix } from "node:path";
import { topLevelStatements } from "../../safety/shell/statements.ts";
import { withoutBlankEdges } from "../lines.ts";
import { excerpt, refusal } from "../refusal.ts";
import type { Part, ProjectFiles, Script, Step } from "../types.ts";
import { effectsOf, installerOf } from "./alternatives.ts";
import { findBlank } from "./blanks.ts";
import { AN_ALTERNATIVE, doubtOfComment, doubtOfSurroundings, type History, namesDebian } from "./labels.ts";
import { doubtOfPrograms, looksLikeOutput, opensShell } from "./programs.ts";
import { callsIn, mendContinuations, type Statement, splitStatements } from "./statements.ts";

interface Candidate extends Statement {
  line: number;
  calls: string[];
  doubt: string | undefined;
  /** It opens its block, or has a comment of its own. */
  standsApart: boolean;
}

const KILLS = /\b(?:p?kill|killall|fuser)\b/;
const DEFINITION = /^(?:function [\w-]+|[\w-]+ ?\(\)) ?\{? ?$/m;
const ASSIGNMENT = /^([A-Za-z_]\w*)=(?:"[^"]*"|'[^']*'|\$\([^()]*\)|\S*)\s*(?:#.*)?$/;

function isPreparation({ code, calls }: Candidate): boolean {
  return (
    calls.every((call) => /^(?:cd|source \S*activate|set -\w+|exit|logout)(?: |$)/.test(call)) && !code.includes(">")
  );
}

/** Follows an answer's commands in order, and says of each why it may not be meant for the server, now. */
class Review {
  readonly candidates: Candidate[] = [];
  private folder = ".";
  private insideShell = false;
  private readonly seen = new Set<string>();
  private latest = "";

  constructor(
    private readonly project: ProjectFiles,
    private readonly history: History,
  ) {}

  read(part: Part): void {
    for (const { line, script } of part.commands) {
      const statements = splitStatements(mendContinuations(script));
      const isProgram = script.startsWith("#!");
      const ofBlock =
        part.doubt ??
        (this.insideShell ? "it is to be typed into the shell that an earlier step opens" : undefined) ??
        doubtOfSurroundings(part, this.history) ??
        (statements.every(({ code }) => code.search(DEFINITION) === 0) ? "it only defines a function" : undefined) ??
        (looksLikeOutput(statements[0]?.code ?? "") ? "it is output or a file's text, not a command" : undefined);
      const first = this.candidates.length;
      let ofComment: string | undefined;
      for (const [index, statement] of statements.entries()) {
        const comment = statement.above.findLast((each) => each.trim() !== "");
        // A comment labels the lines up to the next gap. In a program, it only describes them.
        if (statement.above.length > 0) {
          ofComment = comment && !isProgram ? doubtOfComment(comment, statement.code, this.history) : undefined;
        }
        this.add({
          ...statement,
          line,
          calls: callsIn(statement.code),
          doubt: ofBlock ?? ofComment,
          standsApart: index === 0 || comment !== undefined,
        });
      }
      const block = this.candidates.slice(first);
      if (/server|localhost|browser|\bapp\b/i.test(part.lead[0] ?? "")) doubtStarts(block, this.project);
      shareDoubts(block);
      this.doubtRepeat(block);
    }
    this.history.hasWork ||= part.edits.length > 0;
  }

  /** A summary lists the steps again. A step that comes back after new ones, such as a restart, is meant. */
  private doubtRepeat(block: Candidate[]): void {
    const steps = block.filter(({ doubt }) => !doubt);
    const texts = steps.map(({ code }) => code.trim());
    if (texts.includes(this.latest) && texts.every((text) => this.seen.has(text))) {
      for (const step of steps) step.doubt = "it repeats an earlier block";
    } else this.latest = texts.at(-1) ?? this.latest;
    for (const text of texts) this.seen.add(text);
  }

  private add(candidate: Candidate): void {
    const { code, calls } = candidate;
    const folder = calls.reduce(
      (at, call) => (/^cd [\w.]/.test(call) ? posix.join(at, call.slice(3)) : at),
      this.folder,
    );
    const doubtOf = (text: string): string | undefined => doubtOfPrograms(text, callsIn(text), this.project, folder);
    const own = doubtOfPrograms(code, calls, this.project, folder);
    if (!candidate.doubt && own) {
      this.insideShell ||= opensShell(calls);
      // Of `npm ci && npm run dev`, the first half is still wanted.
      const ends = own === "it never ends" ? (topLevelStatements(code)?.[0]?.chainEnds ?? []) : [];
      // A `pkill` there only makes room for the server that will not be started.
      const end = ends.findLast((each) => !doubtOf(code.slice(0, each)) && !KILLS.test(code.slice(0, each)));
      if (end !== undefined) {
        const [head, tail] = [code.slice(0, end), code.slice(end).replace(/^[\s\\]*&&[\s\\]*/, "")];
        this.add({ ...candidate, code: head, calls: callsIn(head) });
        this.candidates.push({ ...candidate, above: [], code: tail, doubt: own });
        return;
      }
    }
    candidate.doubt ??= own;
    this.candidates.push(candidate);
    if (candidate.doubt) return;
    this.folder = folder;
    Object.assign(this.history, { hasCommand: true, hasWork: true });
  }
}

/** With no package.json to show what `npm start` does, a sentence about a server or an app says that it stays. */
function doubtStarts(block: Candidate[], project: ProjectFiles): void {
  if (project.read("package.json") !== undefined) return;
  for (const candidate of block) {
    if (/^(?:npm|yarn|pnpm) (?:run )?start\s*$/.test(candidate.code)) candidate.doubt ??= "it never ends";
  }
}

/** The git commands around a commit or a push are for the same repository. */
function shareGitDoubt(candidates: Candidate[], sharing: RegExp): void {
  const doubt = candidates.find((each) => each.doubt && each.code.startsWith("git "))?.doubt;
  for (const candidate of candidates) if (sharing.test(candidate.code)) candidate.doubt ??= doubt;
}

/** A `cd` that only leads up to a doubtful command shares its doubt, and so does all that follows a doubtful `cd`. */
function shareDoubts(block: Candidate[]): void {
  const lost = block.findIndex(
    ({ code, doubt }) => doubt && /^cd [^&;]*(?:$|&&)/.test(code) && doubt !== "it never ends",
  );
  for (const candidate of lost < 0 ? [] : block.slice(lost)) candidate.doubt ??= block[lost]?.doubt;
  shareGitDoubt(block, /^git /);
  let next: string | undefined;
  for (const candidate of block.toReversed()) {
    if (
      !candidate.doubt &&
      (isPreparation(candidate) || (next === "it never ends" && KILLS.test(candidate.code))) &&
      !ASSIGNMENT.test(candidate.code)
    )
      candidate.doubt = next;
    else next = candidate.doubt;
  }
}

/** Of several installers for one job, only the one that suits the project runs, whichever came first. */
function chooseInstallers(candidates: Candidate[], project: ProjectFiles): void {
  const open = candidates.filter(({ doubt }) => doubt === undefined || doubt === AN_ALTERNATIVE);
  const found = open.flatMap((candidate) => {
    const installer = installerOf(candidate.calls, project);
    return installer ? { candidate, ...installer } : [];
  });
  for (const rivals of Map.groupBy(found, ({ job }) => job).values()) {
    const wanted = rivals.filter(({ candidate, rank }) => !candidate.doubt || rank < 0);
    const best = wanted.toSorted((left, right) => left.rank - right.rank)[0]?.program;
    if (best === undefined || rivals.every(({ program }) => program === best)) continue;
    const isChosen = rivals.some(({ candidate, program }) => program === best && !candidate.doubt);
    for (const { candidate, program } of rivals) {
      if (program !== best) candidate.doubt = AN_ALTERNATIVE;
      else if (!isChosen) candidate.doubt = undefined;
    }
  }
}

/** Stopping what the answer has just started is for another day, unless the answer starts it again. */
function doubtReversals(candidates: Candidate[]): void {
  const effects = candidates.map(({ calls, doubt }) => effectsOf(doubt ? [] : calls));
  const firstDone = new Map(effects.flatMap(({ does }, index) => does.map((key) => [key, index] as const)).reverse());
  const lastStarted = new Map(
    effects.flatMap(({ does }, index) =>
      /\bre(?:start|load)\b/.test(candidates[index]?.code ?? "") ? [] : does.map((key) => [key, index] as const),
    ),
  );
  for (const [index, candidate] of candidates.entries()) {
    const isReversal = (key: string): boolean =>
      (firstDone.get(key) ?? index) < index && (lastStarted.get(key) ?? 0) < index;
    if (candidate.standsApart && effects[index]?.undoes.some(isReversal))
      candidate.doubt = "it takes back an earlier step";
  }
}

/** A block of nothing but `NAME=value` lines that no command reads is meant for a file such as `.env`. */
function doubtSettings(candidates: Candidate[]): void {
  const used = new Set(candidates.flatMap(({ code, doubt }) => (!doubt && code.match(/(?<=\$\{?)\w+/g)) || []));
  for (const block of Map.groupBy(candidates, ({ line }) => line).values()) {
    const names = block.map(({ code }) => ASSIGNMENT.exec(code)?.[1]);
    if (names.some((name) => name === undefined || used.has(name))) continue;
    for (const candidate of block) candidate.doubt ??= "it holds a file's settings, not a command";
  }
}

function toSteps(candidates: Candidate[]): Step[] {
  const steps: Step[] = [];
  for (const { line, above, code, doubt } of candidates) {
    const text = [...above, code].join("\n");
    const last = steps.at(-1);
    if (last?.line === line && last.doubt === doubt) last.script += `\n${text}`;
    else steps.push({ line, script: text, doubt });
  }
  return steps;
}

/** Cuts the answer's shell blocks into the stretches that are to run and those that are in doubt. */
export function findSteps(parts: Part[], project: ProjectFiles): Step[] {
  const withCommands = parts.filter(({ commands }) => commands.length > 0);
  const labels = withCommands.flatMap(({ lead, commands }) => [...lead, ...commands.map(({ script }) => script)]);
  const review = new Review(project, { hasCommand: false, hasWork: false, hasDebian: labels.some(namesDebian) });
  for (const part of parts) review.read(part);
  shareGitDoubt(review.candidates, /^git (?!pull|fetch|clone)/);
  chooseInstallers(review.candidates, project);
  doubtReversals(review.candidates);
  doubtSettings(review.candidates);
  return toSteps(review.candidates);
}

/** One script for each block, from those of its steps that are to run. Throws if one has a blank to fill in. */
export function scriptsOf(steps: Step[]): Script[] {
  return [...Map.groupBy(steps, ({ line }) => line)].map(([line, ofBlock]) => {
    const script = withoutBlankEdges(ofBlock.flatMap((step) => step.script.split("\n"))).join("\n");
    const blank = findBlank(script);
    if (blank === undefined) return { line, script };
    throw refusal(
      line,
      `the command has a blank to fill in: ${excerpt(blank)}`,
      "Give the command with its real values.",
    );
  });
}
