import { forEachChild, type ParameterExpansionPart, type SyntaxNode, type Word, type WordPart } from "unbash";
import { assign } from "./assign.ts";
import { braceBranches, fieldsOf, KEEP, type Piece, unquoted } from "./fields.ts";
import { GLOB, hasUnknown, isLiteral, SPLIT, TAME, UNKNOWN } from "./marks.ts";
import type { Reader, Scope } from "./reading.ts";
import { doubt, nested } from "./scope.ts";
import { readText, walk } from "./walk.ts";

const COST_OF_NESTING = 4;

/** The pieces of a word. Reads the commands that it substitutes on the way. */
export function piecesOf(reader: Reader, word: Word, scope: Scope, quoted = false): Piece[] {
  return word.parts ? piecesOfParts(reader, word.parts, scope, quoted) : [KEEP + word.value];
}

function piecesOfParts(reader: Reader, parts: readonly WordPart[], scope: Scope, quoted: boolean): Piece[] {
  return parts.flatMap((part) => piecesOfPart(reader, part, scope, quoted));
}

/** Each text that these parts may become where the shell does not split them, as in an assignment. */
export function textsOf(reader: Reader, word: Pick<Word, "parts" | "value">, scope: Scope): string[] {
  if (!word.parts) return [word.value];
  const pieces = piecesOfParts(reader, word.parts, scope, true);
  return fieldsOf([pieces], reader.spend).map((fields) => fields.join(" "));
}

function piecesOfPart(reader: Reader, part: WordPart, scope: Scope, quoted: boolean): Piece[] {
  // The parser scans an expansion again for each one around it.
  if (/Expansion$|Substitution$/.test(part.type)) reader.spend(COST_OF_NESTING * part.text.length);
  switch (part.type) {
    case "Literal":
    case "SingleQuoted":
    case "AnsiCQuoted":
      return [KEEP + part.value];
    case "DoubleQuoted":
    case "LocaleString":
      return [KEEP, ...piecesOfParts(reader, part.parts, scope, true)];
    case "Glob":
    case "ExtendedGlob":
      piecesOfParts(reader, part.parts ?? [], scope, true);
      return [GLOB + part.text];
    case "BraceExpansion": {
      if (!part.parts) return [{ branches: braceBranches(part.text.replaceAll("\\", "")) }];
      const [inside = ""] = textsOf(reader, { parts: part.parts, value: "" }, scope);
      return [{ branches: [...braceBranches(`{${inside}}`), SPLIT] }];
    }
    case "SimpleExpansion": {
      const key = part.text.slice(1).replaceAll("\\\n", "");
      return [{ key, values: reader.variables.valuesOf(key, scope), quoted, isList: key === "@" }];
    }
    case "ParameterExpansion": {
      const isList = part.parameter === "@" || part.index?.value === "@" || part.prefix === "!";
      const key = part.text === `\${${part.parameter}}` ? part.parameter : part.text;
      return [{ key, values: parameterValues(reader, part, scope), quoted, isList }];
    }
    case "ArithmeticExpansion":
      readArithmetic(reader, part, scope);
      return [TAME];
    case "CommandExpansion": {
      const { text, downloaded } = walk(reader, part.script, nested(scope));
      const value = downloaded ? UNKNOWN : text.slice(0, text.search(/(?<!\n)\n*$/));
      // What only the server knows may be missing there, as may a program that `which` looks for.
      if (reader.variables.withEmpty && !hasUnknown(value) && (!isLiteral(value) || value.includes("/usr/bin/")))
        return [{ key: `$(${part.pos})`, values: [value, ""], quoted, isList: false }];
      return [quoted ? value : unquoted(value)];
    }
    case "ProcessSubstitution": {
      const input = part.operator === ">" ? { text: UNKNOWN } : scope.input;
      const path = `/dev/fd/${100 + reader.files.size}`;
      reader.files.set(path, { text: UNKNOWN });
      reader.files.set(path, walk(reader, part.script, nested(scope, { input })));
      return [path];
    }
  }
}

function parameterValues(reader: Reader, part: ParameterExpansionPart, scope: Scope): string[] {
  const { parameter, prefix, index, operation } = part;
  const values = reader.variables.valuesOf(parameter, scope);
  const inner = nested(scope);
  const isWhole = index !== undefined && /^[@*]$/.test(index.text);
  if (index && !isWhole) readArithmetic(reader, index, inner);
  if (prefix === "!" && !isWhole) for (const value of values) readEvaluated(reader, value, inner);
  if (operation?.type === "Default") {
    const others = textsOf(reader, operation.operand, inner);
    if (operation.operator.endsWith("=")) for (const other of others) assign(reader, parameter, other, inner);
    if (operation.operator.endsWith("+")) return ["", ...others];
    return prefix || index ? [UNKNOWN, ...others] : [...values, ...others];
  }
  if (operation?.type === "Slice") {
    forEachChild(operation, (bound) => readArithmetic(reader, bound, inner));
  } else if (operation?.type === "Unknown" || (operation?.type === "Transform" && operation.operand.value === "P")) {
    doubt(reader, scope, "evaluated_text");
  } else if (operation) {
    forEachChild(operation, (word) => void (word.type === "Word" && textsOf(reader, word, inner)));
  }
  if (prefix === "#") return [TAME];
  if (prefix || operation) return [UNKNOWN];
  return index ? [...values, UNKNOWN] : values;
}

/** Bash runs the substitutions in an array subscript even where they were quoted. True if the text has such a one. */
export function readHiddenSubscript(reader: Reader, text: string, scope: Scope): boolean {
  const subscript = text.indexOf("[");
  if (subscript < 0 || !/\$[({]|`/.test(text.slice(subscript, text.lastIndexOf("]") + 1))) return false;
  doubt(reader, scope, "evaluated_text");
  readText(reader, `: ${text.slice(subscript)}`, nested(scope));
  return true;
}

/** Text that bash evaluates as arithmetic or as a variable's name, where it goes on to evaluate each variable named. */
export function readEvaluated(reader: Reader, text: string, scope: Scope, seen = new Set<string>()): void {
  if (readHiddenSubscript(reader, text, scope)) return;
  if (/\$\(|`/.test(text)) doubt(reader, scope, "evaluated_text");
  else if (hasUnknown(text) || !isLiteral(text.replaceAll(TAME, ""))) doubt(reader, scope, "evaluated_text", true);
  for (const [name] of text.matchAll(/(?<![\w#])[A-Za-z_]\w*/g)) {
    if (seen.has(name)) continue;
    seen.add(name);
    for (const value of reader.variables.valuesOf(name, scope)) readEvaluated(reader, value, scope, seen);
  }
}

export function readArithmetic(reader: Reader, node: SyntaxNode, scope: Scope): void {
  if (node.type === "ArithmeticCommandExpansion") {
    readEvaluated(reader, walk(reader, node.script, nested(scope)).text, scope);
  } else if (node.type === "ArithmeticWord" || node.type === "Word") {
    // Without parts, `$n` is still spelt out, and is evaluated as `n` is.
    for (const text of textsOf(reader, node, scope)) {
      readEvaluated(reader, node.parts ? text : text.replace(/\$[\d@*]/g, UNKNOWN), scope);
    }
  } else if (node.type === "ArithmeticBinary" && node.operator === "=" && /^\w+$/.test(nameOf(node.left))) {
    readArithmetic(reader, node.right, scope);
    assign(reader, nameOf(node.left), TAME, scope);
  } else {
    forEachChild(node, (child) => readArithmetic(reader, child, scope));
  }
}

function nameOf(node: SyntaxNode): string {
  return node.type === "ArithmeticWord" ? node.value : "";
}
