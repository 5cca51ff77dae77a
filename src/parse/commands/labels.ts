import type { Part } from "../types.ts";
import {
  announcesOutput,
  opensAlternative,
  opensCondition,
  saysLater,
  saysOwnMachine,
  saysRun,
  saysServer,
  saysUsage,
} from "../vocabulary.ts";

// What the words above a command say about it: a sentence, a heading, or a comment in its block.

const DESKTOP = /(?<![a-z])(?:mac ?os|os ?x|mac|homebrew|windows|powershell)(?![a-z])/i;
const LINUX = /(?<![a-z])(?:linux|unix|ubuntu|debian|wsl|bash)(?![a-z])/i;
const DEBIAN = /(?<![a-z])(?:ubuntu|debian)(?![a-z])/i;
const OTHER_LINUX =
  /(?<![a-z])(?:centos|rhel|red ?hat|fedora|rocky|alma|amazon linux|arch|alpine|(?:open)?suse)(?![a-z])/i;
const UNMET = /\b(?:haven't|hasn't|not (?:yet|already)|don't (?:already )?have|isn't installed|not installed)\b/i;

export const AN_ALTERNATIVE = "it is another way to do an earlier step";

export interface History {
  /** An earlier command of the answer is to run. */
  hasCommand: boolean;
  /** The answer has a command or an edit before this one. */
  hasWork: boolean;
  /** The answer has a variant for Debian or Ubuntu. */
  hasDebian: boolean;
}

export function namesDebian(label: string): boolean {
  return DEBIAN.test(label);
}

function lastSentence(line: string): string {
  return line.split(/(?<=[^\d\s][.!?] |。)(?=\S)/).at(-1) ?? "";
}

/** What holds for all that stands under the label, however far below. */
function doubtOfScope(label: string, { hasWork, hasDebian }: History): string | undefined {
  if (DESKTOP.test(label) && !LINUX.test(label)) return "it is for macOS or Windows";
  if (hasDebian && OTHER_LINUX.test(label) && !DEBIAN.test(label)) return "it is the variant for another system";
  if (saysOwnMachine(label) && !saysServer(label)) return "it is a step for your own machine";
  if (saysUsage(label)) return "it is an example of use";
  return hasWork && saysLater(label) ? "it is a step for later" : undefined;
}

function doubtOfLabel(line: string, history: History): string | undefined {
  const label = lastSentence(line.replace(/`[^`]*`/g, "_"));
  const scoped = doubtOfScope(label, history);
  if (scoped || !history.hasCommand) return scoped;
  if (opensAlternative(label)) return AN_ALTERNATIVE;
  if (announcesOutput(label) && !saysRun(label)) return "it is what a command prints";
  return opensCondition(label) && !UNMET.test(label) && !saysServer(label) ? "it depends on a condition" : undefined;
}

/** A condition that the code goes on to test is no doubt, and output that a comment shows is the comment's own. */
export function doubtOfComment(comment: string, code: string, history: History): string | undefined {
  const isOwnLogic = /^\s*(?:if|for|while|case|\[|test)\b|\|\|/.test(code) || announcesOutput(comment);
  return isOwnLogic ? undefined : doubtOfLabel(comment.slice(0, 300), history);
}

export function doubtOfSurroundings({ lead, headings }: Part, history: History): string | undefined {
  const [nearest = "", above = ""] = lead;
  const own = doubtOfLabel(nearest, history);
  if (own || saysServer(nearest)) return own;
  // A short line over the sentence labels it, as in "**macOS**", "Install it with:".
  const label = above.length < 60 && /^\W*\*\*.*\*\*:?$|^[^#].*[:：]$/.test(above) ? [above] : [];
  const heading = headings.at(-1) ?? "";
  const labels = [...label, ...(lead.includes(heading) ? [heading] : [])];
  const scopes = saysServer(heading) ? [heading] : headings.filter((each) => !each.startsWith("# "));
  return (
    labels.map((each) => doubtOfLabel(each, history)).find(Boolean) ??
    scopes.map((each) => doubtOfScope(each, history)).find(Boolean)
  );
}
