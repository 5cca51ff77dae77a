/** Splits SQL and programs into statements, far enough to tell which are new and where each stands. */

export interface Statement {
  /** Without comments. */
  text: string;
  position: number;
}

const QUOTED = String.raw`"(?:\\.|[^"\\\n]){0,5000}"|'(?:\\.|[^'\\\n]){0,5000}'`;
const BLOCK_COMMENT = String.raw`\/\*[^]*?(?:\*\/|$)`;

/** In each, the first group is a comment. */
const TOKENS = {
  hash: new RegExp(String.raw`(#[^\n]*)|"""[^]*?(?:"""|$)|'''[^]*?(?:'''|$)|${QUOTED}|\\[^]|[\w ]+|[^]`, "g"),
  slash: new RegExp(
    String.raw`(\/\/[^\n]*|^#![^\n]*|${BLOCK_COMMENT})|\x60[^\x60]*\x60?|${QUOTED}|\\[^]|[\w ]+|[^]`,
    "g",
  ),
  sql: new RegExp(
    String.raw`(--(?=\s)[^\n]*|(?!\/\*M?!)${BLOCK_COMMENT})|'[^']*'?|"[^"]*"?|\$\$[^]*?(?:\$\$|$)|[\w ]+|[^]`,
    "g",
  ),
};

function split(text: string, tokens: RegExp, ends: (token: string, first: string, at: number) => boolean): Statement[] {
  const statements: Statement[] = [];
  let open: Statement | undefined;
  let first = "";
  for (const { 0: token, 1: comment, index } of text.matchAll(tokens)) {
    if (!open && (comment !== undefined || token.trim() === "")) continue;
    if (!open) {
      open = { text: "", position: index };
      first = token;
      statements.push(open);
    }
    open.text += comment === undefined ? token : " ";
    if (ends(token, first, index)) open = undefined;
  }
  return statements.map(({ text, position }) => ({ text: text.trim(), position }));
}

/** A client's own commands, such as `\i` and `.read`, end with their line. */
export function sqlStatements(text: string): Statement[] {
  return split(text, TOKENS.sql, (token, first) => token === ";" || (token === "\n" && /^[\\.]/.test(first)));
}

/** A statement ends with its line, unless a call or a list is open. A function's body is statements of its own. */
export function programStatements(text: string, comments: "hash" | "slash"): Statement[] {
  let depth = 0;
  const statements = split(text, TOKENS[comments], (token, _, at) => {
    if (token === "(" || token === "[") depth++;
    else if (token === ")" || token === "]") depth = Math.max(depth - 1, 0);
    if (token !== "\n") return false;
    if (/(\)|=>) ?\{ *$/.test(text.slice(Math.max(at - 20, 0), at))) depth = 0;
    return depth === 0 && !/^\s*(\.|->)\w/.test(text.slice(at + 1, at + 80));
  });
  // A string that stands alone is documentation.
  return statements.filter(({ text }) => !/^r?("""|''')/.test(text) || !/("""|''')$/.test(text));
}
