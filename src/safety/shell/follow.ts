import type { Effect } from "../programs/effect.ts";
import { effectsOf } from "../programs/effects.ts";
import { inputsOf, outputOf } from "../programs/output.ts";
import { shellInCode } from "../programs/shell-in-code.ts";
import { Call } from "./call.ts";
import { contentOf, inputFrom, recordContent, recordRead, recordWrite } from "./files.ts";
import { GLOB, hasUnknown, isLiteral, SPLIT, startsUnknown, UNKNOWN } from "./marks.ts";
import type { Command, Language, Origin, Reader, Scope, Stream } from "./reading.ts";
import { doubt, mergeFolders, nested, placesOf } from "./scope.ts";
import { isBlank } from "./streams.ts";

/** What a program costs against the limit on work, besides its text. */
const COST_OF_A_CALL = 50;

/** Words with nothing in them for a shell to expand, such as `npm ci`, of which the first is no keyword. */
const PLAIN =
  /^(?!(?:if|then|elif|else|fi|case|esac|for|select|in|while|until|do|done|function|time|coproc)(?: |$))[\w./-]+(?: [\w./:@+,=-]+){0,30}$/;

/** Loading and warming the parser costs as much as all the rest, and plain commands do without it. */
function syntax(): typeof import("./syntax.ts") {
  return require("./syntax.ts");
}

/** Records one simple command and all that it does in turn, and gives what it prints. */
export function follow(reader: Reader, words: readonly string[], scope: Scope, via?: Origin["via"]): Stream {
  const [name] = words;
  if (name === undefined) return { text: UNKNOWN };
  reader.spend(COST_OF_A_CALL + words.join().length);
  const call = new Call(words);
  const outer = scope.origin;
  const command: Command = { source: outer.source, call, via, parent: outer, folders: scope.folders };
  reader.reading.commands.push(command);
  scope.origin = command;
  if (!isLiteral(call.program) || name.includes(SPLIT)) doubt(reader, scope, "unknown_program");
  const own: Effect[] = name.includes("/") ? [{ script: name, language: "shell", direct: true }] : [];
  const output = outputOf(call, (path) => inputFrom(reader, path, scope));
  for (const path of inputsOf(call)) recordRead(reader, path, scope);
  for (const effect of [...own, ...effectsOf(call, scope.input)]) {
    if (apply(reader, effect, scope)?.downloaded) output.downloaded = true;
  }
  scope.origin = outer;
  return output;
}

function apply(reader: Reader, effect: Effect, scope: Scope): Stream | undefined {
  if ("run" in effect) {
    const folders = effect.folder === undefined ? scope.folders : placesOf(effect.folder, scope);
    const inner = nested(scope, { folders });
    const output = follow(reader, effect.run, inner, effect.via ?? "words");
    if (effect.inPlace) scope.folders = inner.folders;
    return output;
  }
  if ("code" in effect) {
    if (effect.args) syntax().assignPositional(reader, effect.args, 0);
    // Another shell sees only the variables that were exported.
    const inner = nested(scope, effect.inPlace ? {} : { definite: { names: new Set(), outer: undefined } });
    const output = readCode(reader, effect.language, effect.code, inner);
    if (effect.inPlace) scope.folders = inner.folders;
    return output;
  }
  if ("script" in effect) readScript(reader, effect, scope);
  else if ("write" in effect) {
    const { replaces = false } = effect;
    recordWrite(reader, effect.write, scope, {
      replaces,
      empties: replaces && !!effect.content && isBlank(effect.content),
    });
    const content = effect.from === undefined ? effect.content : contentOf(reader, effect.from, scope);
    if (content) recordContent(reader, effect.write, content, scope);
  } else if ("assign" in effect)
    syntax().assign(reader, effect.assign, effect.value, effect.inPlace ? scope : nested(scope));
  else if ("evaluate" in effect) syntax().readEvaluated(reader, effect.evaluate, scope);
  else if ("doubt" in effect) doubt(reader, scope, effect.doubt, effect.remote);
  else {
    for (const folder of scope.folders) reader.visited.add(folder);
    scope.folders = effect.enter === "-" ? mergeFolders([...reader.visited]) : placesOf(effect.enter, scope);
  }
  return undefined;
}

/** The nearest origin that is text rather than a command, so that trusting a program does not trust its input. */
function textAround(origin: Origin): Origin {
  return origin.call && origin.parent ? textAround(origin.parent) : origin;
}

/** A file that the script did not write is only noted, for whoever knows what it holds. */
function readScript(reader: Reader, effect: Extract<Effect, { script: string }>, scope: Scope): void {
  const content = contentOf(reader, effect.script, scope);
  const isStream = /^(-$|\/dev\/|\/proc\/)/.test(effect.script);
  const places = [...(isStream ? [] : placesOf(effect.script, scope)), ...(content?.places ?? [])];
  const { folders } = scope;
  if (places.length > 0)
    reader.reading.runs.push({ places, language: effect.language, direct: !!effect.direct, folders });
  if (!content) return;
  const origin = { ...textAround(scope.origin), isFile: !isStream };
  const inner = nested(scope, { input: isStream ? undefined : scope.input, origin });
  for (const text of content.alternatives ?? [content.text]) {
    const language = effect.direct && /^#!(?!.*sh\b)/.test(text) ? "program" : effect.language;
    if (content.downloaded || startsUnknown(text)) {
      const kind = content.downloaded ? "downloaded_code" : "unseen_input";
      reader.reading.doubts.push({ kind, origin: inner.origin, language });
    }
    // A line such as `PORT=$PORT`, added to a file of settings that is then sourced, gives a value and is no code.
    const code = text.replace(/^(export )?\w+=.*/gm, (line) => line.replaceAll(UNKNOWN, GLOB));
    if (code.replaceAll(UNKNOWN, "").trim()) readCode(reader, language, code, nested(inner, { depth: inner.depth }));
  }
}

export function readCode(reader: Reader, language: Language, text: string, scope: Scope): Stream | undefined {
  // In a query or a program, a variable within a statement is a value; where a statement starts, it is code.
  const isUnknown = language === "shell" ? hasUnknown(text) : /(^|[;\n])[ \t]{0,80}[\ufdd0\ufdd1]/.test(text);
  if (hasUnknown(text) || text.includes(GLOB)) {
    reader.reading.doubts.push({ kind: "unknown_code", origin: scope.origin, language, remote: !isUnknown });
  }
  const isWholeCommand = scope.depth === 0;
  if (language === "shell" && isWholeCommand && PLAIN.test(text)) return follow(reader, text.split(" "), scope);
  if (language === "shell") return syntax().readText(reader, text, scope);
  reader.spend(text.length);
  reader.reading.snippets.push({ language, text, origin: scope.origin, folders: scope.folders });
  for (const effect of shellInCode(language, text)) apply(reader, effect, scope);
  return undefined;
}
