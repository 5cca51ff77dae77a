/** Erasing the whole line, going to its first column, or a carriage return and an erasure. */
const RESTART = /\x1b\[(?:2K|[01]?G)|\r(?=\x1b\[0?[KJ])/;
const SPINNER_FRAME = /^\s{0,80}(?:$|[\u2800-\u28ff◐-◓◴-◷✢-✽·⏳⌛░█]|[|/\\-](?: |$))|(?:\.\.\.|…|%)\s{0,80}$/;

function applyBackspaces(line: string): string {
  const kept: string[] = [];
  for (const character of line) {
    if (character === "\b") kept.pop();
    else kept.push(character);
  }
  return kept.join("");
}

function withoutTrailingReturns(line: string): string {
  let end = line.length;
  while (line[end - 1] === "\r") end--;
  return line.slice(0, end);
}

/** A carriage return is a spinner's if what it overwrites looks like one. Any other belongs to the text. */
function afterSpinner(line: string): string {
  const frames = line.split("\r");
  const last = frames.pop() ?? "";
  return /^(```|~~~|[{[]\s?["{])/.test(last) || frames.every((frame) => SPINNER_FRAME.test(frame)) ? last : line;
}

function visibleLine(raw: string): string {
  if (!/[\x1b\r\x08]/.test(raw)) return raw;
  const drawn = withoutTrailingReturns(raw).split(RESTART).at(-1) ?? "";
  const line = afterSpinner(withoutTrailingReturns(Bun.stripANSI(drawn)));
  return line.includes("\b") ? applyBackspaces(line) : line;
}

/** The text as a terminal would leave it on the screen: without colours and spinners, and with LF endings. */
export function visibleText(raw: string): string {
  const hasOnlyReturns = !raw.includes("\n") && /(?:^|\r)(?:```|~~~)/.test(raw);
  const text = (hasOnlyReturns ? raw.replaceAll("\r", "\n") : raw).replace(/^\ufeff+/, "");
  return /[\x1b\r\x08]/.test(text) ? text.split("\n").map(visibleLine).join("\n") : text;
}
