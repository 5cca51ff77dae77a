import {
  Composer,
  type CST,
  type Document,
  isAlias,
  isMap,
  isScalar,
  isSeq,
  Lexer,
  LineCounter,
  Parser,
  type YAMLError,
} from "yaml";
import { messageOf } from "../base/errors.ts";
import { DEEPEST_NESTING, type KeyPath, LineProblem, TOO_DEEP } from "./problems.ts";

export interface YamlFile {
  /** Maps, arrays, null and strings: every other scalar stays as it was typed. */
  value: unknown;
  /** The line of the key at `path`, or of its nearest parent. */
  lineOf(path: KeyPath): number;
}

function explain(error: YAMLError, line: number, lineText: string): LineProblem {
  if (error.code === "TAB_AS_INDENT" || /^ *\t/.test(lineText)) {
    return new LineProblem(line, "a tab is used to indent.", "YAML allows only spaces there: replace the tab.");
  }
  if (lineText.startsWith("```")) return new LineProblem(line, "a Markdown fence is not YAML.", "Remove that line.");
  if (lineText.includes("\u00a0")) {
    return new LineProblem(line, "a no-break space is not a space to YAML.", "Type the line's spaces again.");
  }
  if (error.code === "DUPLICATE_KEY") {
    return new LineProblem(line, `duplicate key "${lineText.split(":")[0]?.trim()}".`, "Keep one of the two.");
  }
  const hint = 'Check the indentation, and put quotes around text that holds ": " or starts with *, &, !, @ or %.';
  return new LineProblem(line, error.message.replace(/\.?$/, "."), hint);
}

function offsetOf(document: Document, start: unknown, [key, ...rest]: KeyPath): number | undefined {
  const node = isAlias(start) ? start.resolve(document) : start;
  if (key === undefined) return undefined;
  if (isSeq(node)) return (node.items[Number(key)] as { range?: number[] } | undefined)?.range?.[0];
  if (!isMap(node)) return undefined;
  const own = node.items.find((pair) => isScalar(pair.key) && pair.key.source === key);
  if (own && isScalar(own.key)) return offsetOf(document, own.value, rest) ?? own.key.range?.[0];
  const merged = node.items.find((pair) => isScalar(pair.key) && pair.key.source === "<<")?.value;
  const sources = isSeq(merged) ? merged.items : [merged];
  return sources.map((source) => offsetOf(document, source, [key, ...rest])).find((offset) => offset !== undefined);
}

/** The library builds a document by recursion, so depth is checked on its tokens, which it reads without. */
function* boundedTokens(source: string, lineCounter: LineCounter): Generator<CST.Token> {
  const parser = new Parser(lineCounter.addNewLine);
  lineCounter.addNewLine(0);
  for (const lexeme of new Lexer().lex(source)) {
    yield* parser.next(lexeme);
    if (parser.stack.length <= DEEPEST_NESTING + 2) continue;
    throw new LineProblem(lineCounter.linePos(parser.offset).line, TOO_DEEP, "Flatten it: a config needs four levels.");
  }
  yield* parser.end();
}

export function parseYaml(source: string): YamlFile {
  const lineCounter = new LineCounter();
  const composer = new Composer({ schema: "failsafe", customTags: ["null"], merge: true });
  const [first, second] = composer.compose(boundedTokens(source, lineCounter), true, source.length);
  const document = first as Document.Parsed;
  const lineAt = (offset: number): number => Math.max(lineCounter.linePos(offset).line, 1);
  if (second)
    throw new LineProblem(lineAt(second.range[0]), "a second YAML document starts here.", "Remove the `---`.");
  // An unknown tag is only a warning to the parser, but `!keep.log` would silently become an empty value.
  const error = document.errors[0] ?? document.warnings.find(({ code }) => code === "TAG_RESOLVE_FAILED");
  if (error) throw explain(error, lineAt(error.pos[0]), source.split("\n")[lineAt(error.pos[0]) - 1] ?? "");
  try {
    const value: unknown = document.toJS({ mapAsMap: true, maxAliasCount: 10_000 });
    return { value, lineOf: (path) => lineAt(offsetOf(document, document.contents, path) ?? 0) };
  } catch (cause) {
    if (cause instanceof RangeError) throw new LineProblem(1, TOO_DEEP, "Check for an alias that refers to itself.");
    const alias = /: (\S+)$/.exec(messageOf(cause))?.[1];
    const hint = 'A pattern that starts with * needs quotes, as in "*.log".';
    throw new LineProblem(lineAt(Math.max(source.indexOf(`*${alias}`), 0)), `${messageOf(cause)}.`, hint);
  }
}
