import type { Certainty, IsFile } from "../types.ts";
import { saysBefore, saysExample, saysWhole } from "../vocabulary.ts";
import { readWording } from "./mentions.ts";
import {
  CREATE,
  DESCRIBED_LABEL,
  HYPOTHETICAL,
  IMPLIED,
  IN_PASSING,
  LABEL,
  NOT_TO_RUN,
  PARTIAL,
  QUOTES_FILE,
  REVISED,
  RUNNING,
  WHOLE,
  WHOLE_FILE,
} from "./phrases.ts";

/** What a line of prose says about the block after it. */
export interface Introduction {
  /** The one file that it speaks of. */
  path: string | undefined;
  /** Set if the block may be that whole file. */
  certainty: Certainty | undefined;
  /** It says that the block is a whole file, whether or not it names one. */
  claimsWhole: boolean;
  /** It presents the block as a part of a file, an example or a quotation. */
  isAside: boolean;
  /** It shows how things are or might be, and asks for no change. */
  isHypothetical: boolean;
  /** The file is where something comes from, not where the change goes. */
  isInPassing: boolean;
  /** It presents the block as something other than a command to run now. */
  forbidsRunning: boolean;
  isTitle: boolean;
}

function certaintyOf(sentence: string, isTitle: boolean): Certainty | undefined {
  if (WHOLE.test(sentence)) return "stated";
  if (LABEL.test(sentence) || CREATE.test(sentence) || REVISED.test(sentence)) return "labelled";
  if (IMPLIED.test(sentence) || DESCRIBED_LABEL.test(sentence)) return "implied";
  if (saysExample(sentence) || saysBefore(sentence)) return undefined;
  if (saysWhole(sentence) && !IN_PASSING.test(sentence)) return "labelled";
  return isTitle || !IN_PASSING.test(sentence) ? "mentioned" : undefined;
}

/** In "Create a.js, which b.js imports", the new file is the one. With "and" or "or", nobody can tell. */
function subjectOf(sentence: string, paths: string[], isFile: IsFile): string | undefined {
  const [first, ...others] = new Set(paths);
  if (others.length === 0) return first;
  const [, between = ""] = sentence.split("§");
  const isCreated = CREATE.test(sentence.slice(0, sentence.indexOf("§") + 1)) && !isFile(first ?? "");
  return isCreated && !/\b(?:and|or|then)\b|^\W*$/.test(between) ? first : undefined;
}

export function readIntroduction(line: string, isFile: IsFile): Introduction {
  const { text, paths, isTitle } = readWording(line, isFile);
  const sentences = text.split(/(?<=[^\d\s][.!?])(?<!e\.g\.|i\.e\.) +|(?<=。)(?=.)/);
  const last = sentences.at(-1) ?? "";
  const naming = sentences.findLastIndex((sentence) => sentence.includes("§"));
  const sentence = sentences[naming] ?? "";
  const onwards = sentences.slice(naming).join(" ");
  const path = naming < 0 ? undefined : subjectOf(sentence, paths.slice(1 - sentence.split("§").length), isFile);
  // "Create seed.sql to insert the rows" speaks of no part of a file.
  const isSurelyWhole = WHOLE_FILE.test(last) || (path !== undefined && !isFile(path) && CREATE.test(sentence));
  const isHypothetical =
    HYPOTHETICAL.test(onwards) || (path === undefined && /[^\0-\x7f]/.test(last) && saysExample(last));
  const isAside = isHypothetical || (!isSurelyWhole && PARTIAL.test(onwards));
  const claimsWhole = WHOLE.test(last);
  let certainty = path === undefined || isAside || RUNNING.test(last) ? undefined : certaintyOf(sentence, isTitle);
  // A later sentence that ends in a colon introduces the block itself.
  if (path !== undefined && !isAside && sentence !== last) {
    const isTakenOver = last.endsWith(":") && !/\b(?:code|contents?|file|version|it is|like this)\b/.test(last);
    certainty = WHOLE_FILE.test(last)
      ? "labelled"
      : isTakenOver || certainty === "mentioned"
        ? certainty && "mentioned"
        : certainty && "implied";
  }
  const isRun = /\b(?:run|execute|start|launch|test|try|call|install|load|apply|import)\b/.test(last);
  const forbidsRunning = NOT_TO_RUN.test(last) || (QUOTES_FILE.test(last) && !isRun);
  return {
    path,
    certainty,
    claimsWhole,
    isAside,
    isHypothetical,
    isInPassing: IN_PASSING.test(sentence),
    forbidsRunning,
    isTitle,
  };
}

/** The path, if the line holds nothing else of substance. */
export function readLabel(line: string, isFile: IsFile): string | undefined {
  if (line.length > 300 || !/\w/.test(line)) return undefined;
  const { text, paths } = readWording(line, isFile);
  return paths.length === 1 && LABEL.test(text) ? paths[0] : undefined;
}
