import { usageError } from "../base/errors.ts";

const MOST_KEYS = 200;

const ARROWS: Record<string, string> = { Up: "A", Down: "B", Right: "C", Left: "D", Home: "H", End: "F" };
const FUNCTION_KEYS = ["OP", "OQ", "OR", "OS", "[15~", "[17~", "[18~", "[19~", "[20~", "[21~", "[23~", "[24~"];
const NAMED: Record<string, string> = {
  Enter: "\r",
  Tab: "\t",
  Escape: "\x1b",
  Space: " ",
  Backspace: "\x7f",
  Delete: "\x1b[3~",
  PageUp: "\x1b[5~",
  PageDown: "\x1b[6~",
  ...Object.fromEntries(FUNCTION_KEYS.map((code, index) => [`F${index + 1}`, `\x1b${code}`])),
};
const OTHER_NAMES: Record<string, string> = {
  esc: "Escape",
  return: "Enter",
  " ": "Space",
  "C-m": "Enter",
  "C-j": "Enter",
  "C-i": "Tab",
};

export function isCharacter(key: string): boolean {
  return /^[^\p{C}\s]$/u.test(key);
}

function nameOf(given: string): string {
  if (isCharacter(given)) return given;
  const lower = given.toLowerCase().replace(/^arrow/, "");
  const control = /^(?:c-|ctrl[-+]|\^)([a-z\\])$/.exec(lower)?.[1];
  const name = control ? `C-${control}` : lower;
  if (Object.hasOwn(OTHER_NAMES, name)) return OTHER_NAMES[name] as string;
  const known = control ? name : Object.keys({ ...ARROWS, ...NAMED }).find((each) => each.toLowerCase() === name);
  if (known) return known;
  throw usageError(
    `"${given.slice(0, 40)}" is not a key.`,
    "Use one character, C-a to C-z, F1 to F12, Enter, Tab, Escape, Space, Backspace, Delete, Up, Down, Left, Right, Home, End, PageUp or PageDown. Send text as a line.",
  );
}

/** Gives each key its one name, so that `ctrl+m` is judged as Enter. */
export function parseKeys(given: string[]): string[] {
  if (given.length <= MOST_KEYS) return given.map(nameOf);
  throw usageError(`That is more than ${MOST_KEYS} keys.`, "Send text as a line.");
}

/** `key` is from `parseKeys`. Full-screen programs ask for another form of the arrows. */
export function bytesOf(key: string, applicationArrows: boolean): string {
  if (isCharacter(key)) return key;
  if (key.startsWith("C-")) return String.fromCharCode(key.charCodeAt(2) & 0x1f);
  return NAMED[key] ?? `\x1b${applicationArrows ? "O" : "["}${ARROWS[key]}`;
}

/** Whether the key can leave text on the input line. Up does, by recalling an earlier one. */
export function leavesText(key: string): boolean {
  return !/^(Enter|Space|Down|Left|Right|Home|End|Backspace|Delete|C-[cdlz\\])$/.test(key);
}

/** For the records, where characters that were not echoed have no place. */
export function shownKeys(keys: string[], isEchoed: boolean): string {
  return keys.map((key) => (isEchoed || !isCharacter(key) ? key : "·")).join(" ");
}
