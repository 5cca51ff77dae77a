import { type DecodedText, decodeText, encodeText } from "../../base/encoding.ts";
import { hasPlaceholder } from "../../safety/redact.ts";
import { withoutBlankEdges } from "../lines.ts";
import { isDocument } from "../naming/languages.ts";
import { excerpt } from "../refusal.ts";
import type { Edit, Intent } from "../types.ts";
import { Document, usualEnding } from "./document.ts";
import { Misfit } from "./misfit.ts";
import { applyPatch } from "./patch.ts";
import { applyReplacement, createdBy } from "./replace.ts";
import { asHunk, contentOf, examine, type Finding, refuseMarkers } from "./whole-file.ts";

type TextEdit = Extract<Edit, { kind: "whole" | "create" | "replace" | "patch" }>;

/** What lets a block replace a file that has more in it. */
export interface Leeway {
  intent: Intent;
  /** The user says that each block is its whole file. */
  force: boolean;
}

export function splitLines(text: string): string[] {
  const lines = text.split(/\r?\n/);
  return lines.at(-1) === "" ? lines.slice(0, -1) : lines;
}

/** Whether an edit can make a file that does not exist yet. */
export function canCreate(edit: TextEdit): boolean {
  if (edit.kind === "patch")
    return edit.hunks.every(({ start, lines }) => start === 0 && lines.every(({ sign }) => sign === "+"));
  return edit.kind !== "replace" || createdBy(edit) !== undefined;
}

/** One file's content while an answer edits it. It keeps the file's encoding, byte order mark and line endings. */
export class Content {
  private decoded: DecodedText | undefined;
  private edited: string | Document | undefined;

  constructor(private readonly original: Buffer = Buffer.alloc(0)) {}

  private get source(): DecodedText {
    this.decoded ??= decodeText(this.original);
    if (!this.decoded.text.includes("\0")) return this.decoded;
    throw new Misfit("the file is binary.", "Use a command to change it.");
  }

  private get text(): string {
    return String(this.edited ?? this.source.text);
  }

  private documentOf(path: string): Document {
    if (!(this.edited instanceof Document)) this.edited = new Document(this.text, isDocument(path));
    return this.edited;
  }

  private write(lines: string[], finalNewline = true): void {
    const ending = usualEnding(this.source.text);
    const text = lines.join(ending) + (finalNewline && lines.length > 0 ? ending : "");
    this.edited = this.source.bom ? text.replace(/^\ufeff/, "") : text;
  }

  private create(lines: string[], finalNewline: boolean): void {
    if (this.text.trim() !== "" && splitLines(this.text).join("\n") !== lines.join("\n")) {
      const repair = "To change a file, search for its present lines, or give it whole in a block with its path.";
      throw new Misfit("the edit creates this file, but it exists with other content.", repair);
    }
    this.write(lines, finalNewline);
  }

  private writeWhole(edit: Extract<Edit, { kind: "whole" }>, { intent, force }: Leeway): Finding {
    const { path, line, certainty } = edit;
    const old = splitLines(this.text);
    const lines = contentOf(edit, old);
    const isForced = force && certainty !== "mentioned";
    const hunk = isForced ? undefined : asHunk(path, old, lines, line);
    refuseMarkers(path, old, lines);
    if (hunk && certainty === "mentioned") return "unplaced";
    const finding = hunk || isForced ? "whole" : examine(path, old, lines, certainty, intent);
    if (hunk) applyPatch(this.documentOf(path), [hunk], "unified");
    else if (finding === "whole") this.write(lines);
    return finding;
  }

  /** Changes nothing unless the edit turns out to be `whole`. */
  apply(edit: TextEdit, leeway: Leeway): Finding {
    if (edit.kind === "whole") return this.writeWhole(edit, leeway);
    if (edit.kind === "create") this.create(edit.lines, edit.finalNewline);
    else if (edit.kind === "patch") applyPatch(this.documentOf(edit.path), edit.hunks, edit.dialect);
    else {
      const created = createdBy(edit);
      if (created) this.create(created, true);
      else applyReplacement(this.documentOf(edit.path), edit);
    }
    return "whole";
  }

  /** A diff that deletes a file shows what it takes the file to hold. */
  checkDeleting(expected: string[]): void {
    const plain = (lines: string[]): string =>
      withoutBlankEdges(lines)
        .map((line) => line.trim())
        .join("\n");
    if (expected.length === 0 || plain(expected) === plain(splitLines(this.text))) return;
    throw new Misfit(
      "the diff deletes this file, but shows other lines than it has.",
      "Show the file's real lines, or none.",
    );
  }

  private refuseRedactions(text: string): void {
    if (!hasPlaceholder(text)) return;
    const had = new Set(splitLines(this.source.text).map((line) => line.trim()));
    const known = new Set(this.source.text.match(/\[[^[\]\n]{1,80}\]/g));
    const isNew = (line: string): boolean =>
      !had.has(line.trim()) &&
      hasPlaceholder(line.replace(/\[[^[\]\n]{1,80}\]/g, (token) => (known.has(token) ? "" : token)));
    const found = splitLines(text).find(isNew);
    if (found === undefined) return;
    const reason = `a redaction placeholder would be written in place of the secret: ${excerpt(found.trim())}`;
    throw new Misfit(reason, "Leave the lines that hold secrets alone, and edit the others with SEARCH/REPLACE.");
  }

  /** Throws if the edits made text that must not or cannot be saved. */
  toBytes(): Buffer {
    if (this.edited === undefined) return this.original;
    const { text, source } = this;
    this.refuseRedactions(text);
    const foreign = source.encoding === "latin1" ? /[^\0-\xff]/u.exec(text) : /\p{Cs}/u.exec(text);
    if (!foreign) return encodeText({ ...source, text });
    const encoding = source.encoding === "latin1" ? "a file that is not UTF-8" : "any file";
    throw new Misfit(
      `the character ${foreign[0]} cannot be saved in ${encoding}.`,
      "Avoid it, or convert the file to UTF-8.",
    );
  }
}
