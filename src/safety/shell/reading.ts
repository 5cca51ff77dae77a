import type { SyntaxNode } from "unbash";
import type { Call } from "./call.ts";
import type { Definite, Variables } from "./variables.ts";

export type Language = "shell" | "sql" | "redis" | "mongo" | "awk" | "program";

/** What flows through a pipe, or lies in a file that the script itself wrote. */
export interface Stream {
  /** With marks for what is not known. */
  text: string;
  /** Where it is one of several texts. `text` is then unknown. */
  alternatives?: string[];
  downloaded?: boolean;
  /** The files that it comes from, where those were there before. Resolved. */
  places?: string[];
}

/** Where something stands in the script: a chain from the innermost command out to the whole text. */
export interface Origin {
  source: string;
  /** The command itself, for a link that is one. */
  call?: Call;
  /** How the command was started by the one above it: from its words, or as a package's program. */
  via?: "words" | "package" | undefined;
  /** For a link that is a part of the syntax: its kind, and where it stands in which text. */
  node?: { type: SyntaxNode["type"]; script: string; position: number };
  /** What is below this link comes from a file that the script wrote. */
  isFile?: boolean;
  parent: Origin | undefined;
}

export interface Command extends Origin {
  call: Call;
  /** The folders that it may run in. */
  folders: string[];
}

/** A file that is run as code. */
export interface Run {
  places: string[];
  language: Language;
  /** It names its own interpreter. */
  direct: boolean;
  folders: string[];
}

/** A file that a program is given, as an operand or as its input. */
export interface Read {
  places: string[];
  origin: Origin;
}

/** Code in a language other than shell. */
export interface Snippet {
  language: Exclude<Language, "shell">;
  text: string;
  origin: Origin;
  folders: string[];
}

export interface Write {
  /** As written, and then resolved from each folder that the script may be in. */
  path: string;
  places: string[];
  isRedirect: boolean;
  /** What the file held is gone as soon as it is opened. */
  replaces: boolean;
  /** The file is replaced with nothing. */
  empties: boolean;
  origin: Origin;
}

export type DoubtKind =
  | "unparsable"
  | "unknown_program"
  | "unknown_code"
  | "unseen_input"
  | "downloaded_code"
  | "evaluated_text"
  | "recursion";

/** Something that the script does and the reader cannot follow. */
export interface Doubt {
  kind: DoubtKind;
  origin: Origin;
  language?: Language;
  /** It takes a file or a file's name prepared for the purpose, so only an allowlist and readonly mind it. */
  remote?: boolean;
}

/** All that a script would do, as far as its text tells. */
export interface Reading {
  commands: Command[];
  snippets: Snippet[];
  writes: Write[];
  reads: Read[];
  runs: Run[];
  /** What it and the scripts before it put into files, by their resolved path. */
  files: ReadonlyMap<string, Stream>;
  /** The names of the variables that it sets. */
  assigned: Set<string>;
  doubts: Doubt[];
  /** The folders that it may end in. */
  folders: string[];
}

/** What is true at one point of the script. */
export interface Scope {
  origin: Origin;
  /** The text that the positions in the syntax tree refer to. */
  script: string;
  depth: number;
  /** Undefined when there is none. */
  input: Stream | undefined;
  folders: string[];
  definite: Definite;
  /** The functions whose bodies this is in. */
  within: string[];
}

/** The state of one pass over a script. */
export interface Reader {
  reading: Reading;
  variables: Variables;
  /** Files that the script writes or downloads, by their resolved path. */
  files: Map<string, Stream>;
  functions: Map<string, { body: SyntaxNode; script: string }>;
  /** Every folder that the script has been in. */
  visited: Set<string>;
  /** Counts work against the limits, and throws when they are passed. */
  spend(characters: number): void;
}
