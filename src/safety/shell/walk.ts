import { type AndOr, forEachChild, type Pipeline, parse, type SyntaxNode } from "unbash";
import { assign } from "./assign.ts";
import { piecesOf, readArithmetic, readEvaluated, textsOf } from "./expand.ts";
import { fieldsOf } from "./fields.ts";
import { MAX_DEPTH, tooDeep } from "./limits.ts";
import { OPAQUE, TAME, UNKNOWN } from "./marks.ts";
import type { Reader, Scope, Stream } from "./reading.ts";
import { readRedirects } from "./redirects.ts";
import { doubt, mergeFolders, nested, perhaps } from "./scope.ts";
import { walkCommand } from "./simple-command.ts";
import { joined } from "./streams.ts";

/** Reads shell text, and gives what it prints. */
export function readText(reader: Reader, text: string, scope: Scope): Stream {
  reader.spend(text.length);
  // The parser takes long to give up on these.
  if (text.split(")").some((part) => part.split("$(").length > MAX_DEPTH + 1)) throw tooDeep();
  const outer = scope.script;
  scope.script = text;
  const output = walk(reader, parse(text), scope);
  scope.script = outer;
  return output;
}

/** Runs `read` with the node as the origin of all that it finds. */
function at(node: SyntaxNode, scope: Scope, read: () => Stream): Stream {
  const parent = scope.origin;
  scope.origin = {
    source: scope.script.slice(node.pos, node.end),
    node: { type: node.type, script: scope.script, position: node.pos },
    parent,
  };
  const output = read();
  scope.origin = parent;
  return output;
}

export function walk(reader: Reader, node: SyntaxNode | undefined, scope: Scope): Stream {
  if (!node) {
    doubt(reader, scope, "unparsable");
    return OPAQUE;
  }
  switch (node.type) {
    case "Script":
    case "CompoundList": {
      if (node.type === "Script") {
        if (node.errors?.some(({ message }) => message.includes("nesting depth"))) throw tooDeep();
        if (node.errors?.length) doubt(reader, scope, "unparsable");
        scope.script = node.source ?? scope.script;
      }
      return joined(node.commands.map((statement) => walk(reader, statement, scope)));
    }
    case "Statement":
      return at(node, scope, () => walk(reader, node.command, node.background ? nested(scope) : scope));
    case "AndOr":
      return walkChain(reader, node, scope);
    case "Pipeline":
      return at(node, scope, () => walkPipeline(reader, node, scope));
    case "Command":
      return at(node, scope, () => walkCommand(reader, node, scope));
    case "Redirected": {
      const { input, finish } = readRedirects(reader, node.redirects, scope);
      const inner = nested(scope, { input });
      const output = finish(walk(reader, node.command, inner));
      scope.folders = inner.folders;
      return output;
    }
    case "Subshell":
      return walk(reader, node.body, nested(scope));
    case "BraceGroup": {
      const inner = nested(scope, { definite: scope.definite });
      const output = walk(reader, node.body, inner);
      Object.assign(scope, { folders: inner.folders, input: inner.input });
      return output;
    }
    default:
      perhaps(scope, (branch) => walkControl(reader, node, branch));
      return OPAQUE;
  }
}

function walkControl(reader: Reader, node: SyntaxNode, scope: Scope): void {
  switch (node.type) {
    case "Function": {
      const name = node.name.value;
      reader.functions.set(name, { body: node.body, script: scope.script });
      // Read here as well as at each call, since a call can come from where the reader does not see it.
      walk(reader, node.body, nested(scope, { input: undefined, within: [...scope.within, name] }));
      return;
    }
    case "For":
    case "Select": {
      const words = node.wordlist?.map((word) => piecesOf(reader, word, scope));
      const values = words ? fieldsOf(words, reader.spend).flat() : [UNKNOWN];
      if (node.type === "Select" || values.length === 0) values.push("");
      for (const value of values) assign(reader, node.name.value, value, scope);
      walk(reader, node.body, scope);
      return;
    }
    case "ArithmeticFor":
      for (const part of [node.initialize, node.test, node.update]) if (part) readArithmetic(reader, part, scope);
      walk(reader, node.body, scope);
      return;
    case "ArithmeticCommand":
      readArithmetic(reader, node, scope);
      return;
    case "Coproc":
      if (node.name) assign(reader, node.name.value, TAME, scope);
      walk(reader, node.body, nested(scope, { input: OPAQUE }));
      return;
    case "TestCommand":
      walkTest(reader, node, scope);
      return;
    default:
      forEachChild(node, (child) => {
        if (child.type === "Word") textsOf(reader, child, scope);
        else perhaps(scope, (branch) => walk(reader, child, Object.assign(branch, { depth: scope.depth })));
      });
  }
}

function walkTest(reader: Reader, node: SyntaxNode, scope: Scope): void {
  const evaluates = "operator" in node && /^-(eq|ne|lt|le|gt|ge|v|R)$/.test(node.operator);
  forEachChild(node, (child) => {
    if (child.type !== "Word") return walkTest(reader, child, nested(scope));
    for (const text of textsOf(reader, child, scope)) if (evaluates) readEvaluated(reader, text, scope);
  });
}

function walkChain(reader: Reader, { commands, operators }: AndOr, scope: Scope): Stream {
  const outputs = [walk(reader, commands[0], scope)];
  let branch = nested(scope);
  for (const [index, command] of commands.slice(1).entries()) {
    // Only along `&&` is it sure that the command before has run.
    if (operators[index] === "||" || operators[index - 1] === "||") branch = nested(scope);
    outputs.push(walk(reader, command, branch));
    scope.folders = mergeFolders([...scope.folders, ...branch.folders]);
    scope.input = branch.input ?? scope.input;
  }
  return { text: UNKNOWN, downloaded: outputs.some(({ downloaded }) => downloaded) };
}

function walkPipeline(reader: Reader, { commands }: Pipeline, scope: Scope): Stream {
  if (commands.length === 1) return walk(reader, commands[0], scope);
  let { input } = scope;
  for (const command of commands) input = walk(reader, command, nested(scope, { input }));
  return input ?? OPAQUE;
}
