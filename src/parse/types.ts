/**
 * How firmly an answer says that a block is a whole file: in so many words, by a path on its fence, by a label, only by
 * the way, or not at all, although it names the file.
 */
export type Certainty = "stated" | "fenced" | "labelled" | "implied" | "mentioned";

export interface HunkLine {
  sign: " " | "+" | "-";
  text: string;
}

export interface Hunk {
  line: number;
  lines: HunkLine[];
  /** The line of the old file that the header names. */
  start?: number | undefined;
  /** The texts after `@@`: lines that come before the hunk in the file, outermost first. */
  anchors: string[];
  atEnd?: boolean;
  /** Set where the diff says whether the new file ends in a newline. */
  finalNewline?: boolean;
  /** The answer ends here, with fewer lines than the header counts. */
  short?: boolean;
}

export interface WholeFile {
  kind: "whole";
  lines: string[];
  certainty: Certainty;
  /** The first line is a comment that only names the file. */
  namedByFirstLine: boolean;
}

export interface Replacement {
  kind: "replace";
  /** All between the outer markers. */
  lines: string[];
  /** Which of those lines could be the divider. */
  dividers: number[];
}

export interface Patch {
  kind: "patch";
  hunks: Hunk[];
  dialect: "unified" | "codex";
  /** No header names its file. The path is then the prose's guess, or empty. */
  isHeadless?: boolean;
}

export type EditBody =
  | WholeFile
  | Replacement
  | { kind: "create"; lines: string[]; finalNewline: boolean }
  | Patch
  | { kind: "delete"; lines: string[] }
  | { kind: "move" | "copy"; to: string }
  | { kind: "mode"; executable: boolean };

/** `line` counts from 1 in the answer's text, here and everywhere. */
export type Edit = EditBody & { path: string; line: number };

export interface Skipped {
  line: number;
  reason: string;
}

export interface Script {
  line: number;
  script: string;
}

/** A shell block, or a stretch of one. */
export interface Step extends Script {
  /** Why it may not be meant for the server, now. It then runs only if a person picks it. */
  doubt: string | undefined;
}

/** A skipped block that may hold a change which the answer wants made. */
export interface Unplaced extends Skipped {
  path: string | undefined;
  /** The project has the change already if one file has all of `present` and none of `absent`. */
  present: string[];
  absent: string[];
  isDiff: boolean;
}

/** What the answer's prose says as a whole, as evidence that code is meant to go. */
export interface Intent {
  removes: boolean;
  rewrites: boolean;
  mentions(name: string): boolean;
}

export interface ParsedAnswer {
  edits: Edit[];
  steps: Step[];
  skipped: Skipped[];
  unplaced: Unplaced[];
  intent: Intent;
  /** What the AI tool reports of its own writes. */
  agent: AgentWrites;
}

export interface AgentWrites {
  wrote: boolean;
  /** The files that it was not allowed to write, or failed to. */
  denied: string[];
}

/** Whether the project has this file. It tells `Node.js` the heading from `Node.js` the path. */
export type IsFile = (path: string) => boolean;

/** The project, as evidence. Paths are relative to its root. */
export interface ProjectFiles {
  isFile: IsFile;
  isFolder(path: string): boolean;
  /** Undefined for a file that is missing, binary or very large. */
  read(path: string): string | undefined;
  /** The files that are not ignored. */
  list(): string[];
}

/** A block or a bare edit, with the prose around it. */
export interface Part {
  /** The lines since the part before, nearest first. */
  lead: string[];
  /** The headings that it stands under, outermost first. */
  headings: string[];
  edits: Edit[];
  commands: Script[];
  unplaced: Unplaced[];
  /** Set where the answer's structure shows that it is not to be acted on. */
  doubt: string | undefined;
}

/** An answer while it is being read. */
export interface Reading {
  edits: Edit[];
  commands: Script[];
  skipped: Skipped[];
  unplaced: Unplaced[];
  parts: Part[];
  /** The lines outside blocks. */
  prose: string[];
  isFile: IsFile;
  /** The text may have been cut in the middle of its last line. */
  endsAbruptly: boolean;
}

/** The whole answer or the inside of a block. `lines[0]` is line `firstLine` of the answer. */
export interface Passage {
  lines: string[];
  firstLine: number;
  fenced: boolean;
}
