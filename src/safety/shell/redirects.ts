import type { HereDoc, Redirection } from "unbash";
import { assign } from "./assign.ts";
import { piecesOf, textsOf } from "./expand.ts";
import { fieldsOf } from "./fields.ts";
import { inputFrom, recordContent, recordRead, recordWrite } from "./files.ts";
import { TAME, UNKNOWN } from "./marks.ts";
import type { Reader, Scope, Stream } from "./reading.ts";
import { doubt } from "./scope.ts";
import { eitherOf, isBlank } from "./streams.ts";

export interface Redirected {
  input: Stream | undefined;
  /** Call with what the command prints. Records the writes, and gives what is left for a pipe. */
  finish(output: Stream): Stream;
}

function hereDocument(reader: Reader, { body, delimiter, closing, operator }: HereDoc, scope: Scope): Stream {
  if (!closing) doubt(reader, scope, "unparsable");
  const value = delimiter?.quoted ? body.text : body.text.replace(/\\([\\$`])|\\\n/g, "$1");
  const texts = textsOf(reader, { parts: body.parts, value }, scope);
  return eitherOf(texts.map((text) => ({ text: operator === "<<-" ? text.replace(/^\t+/gm, "") : text })));
}

export function readRedirects(reader: Reader, redirects: readonly Redirection[], scope: Scope): Redirected {
  let { input } = scope;
  let diverted = false;
  const start = { ...scope };
  const outputs: { path: string; isStdout: boolean; replaces: boolean }[] = [];
  for (const redirect of redirects) {
    const { descriptor, operator } = redirect;
    if (descriptor?.type === "FileDescriptorVariable") assign(reader, descriptor.name, TAME, scope);
    const standard = operator.startsWith("<") ? 0 : 1;
    const number = descriptor ? (descriptor.type === "FileDescriptor" ? descriptor.value : -1) : standard;
    let source: Stream = { text: UNKNOWN };
    if (redirect.type === "HereDoc") {
      source = hereDocument(reader, redirect, scope);
    } else if (!redirect.target) {
      doubt(reader, scope, "unparsable");
    } else if (redirect.type === "HereString") {
      source = eitherOf(textsOf(reader, redirect.target, scope).map((text) => ({ text: `${text}\n` })));
    } else {
      const paths = fieldsOf([piecesOf(reader, redirect.target, scope)], reader.spend).flat();
      if (operator === "<") {
        source = eitherOf(paths.map((path) => inputFrom(reader, path, scope)));
        for (const path of paths) recordRead(reader, path, scope);
      }
      const files = paths.filter((path) => !(operator.endsWith("&") && /^([\d\ufdd2]+-?|-)$/.test(path)));
      // Writing to /dev/stdout opens anew whatever file stands behind it, even one that was opened for reading.
      const isCopy = operator.endsWith("&") && files.length === 0;
      const mayBeFile = isCopy ? paths.some((path) => !/^[12-]$/.test(path)) : operator === "<";
      if (mayBeFile && number !== 0 && !(number >= 3 && number <= 9)) doubt(reader, scope, "unknown_code", true);
      const replaces = !operator.endsWith(">>") && operator !== "<>";
      if (operator.includes(">")) outputs.push(...files.map((path) => ({ path, isStdout: number === 1, replaces })));
    }
    if (number === 0) input = source;
    diverted ||= number === 1;
  }
  return {
    input,
    finish(output): Stream {
      for (const { path, isStdout, replaces } of outputs) {
        recordWrite(reader, path, start, {
          isRedirect: true,
          replaces,
          empties: isStdout && replaces && isBlank(output),
        });
        if (isStdout) recordContent(reader, path, output, start);
      }
      return diverted ? { text: UNKNOWN, downloaded: output.downloaded === true } : output;
    },
  };
}
