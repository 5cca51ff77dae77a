const MOST_SLIPS = 4;

function editDistance(left: string, right: string): number {
  let above = Array.from({ length: right.length + 1 }, (_, index) => index);
  for (let row = 0; row < left.length; row++) {
    const current = [row + 1];
    for (let column = 0; column < right.length; column++) {
      const replace = (above[column] ?? 0) + (left[row] === right[column] ? 0 : 1);
      current.push(Math.min(replace, (above[column + 1] ?? 0) + 1, (current[column] ?? 0) + 1));
    }
    above = current;
  }
  return above[right.length] ?? 0;
}

/** The known name that `word` most likely meant: one that holds it or is held by it, or a few slips away. */
function nearest(word: string, known: readonly string[]): string | undefined {
  const typed = word.toLowerCase().slice(0, 100);
  const cost = (name: string): number => {
    const distance = editDistance(typed, name.toLowerCase());
    const overlaps = Math.min(typed.length, name.length) > 2 && (name.includes(typed) || typed.includes(name));
    return overlaps ? Math.min(distance, 1.5) : distance;
  };
  const isNear = (name: string): boolean => {
    const length = Math.max(typed.replace(/^-+/, "").length, name.replace(/^-+/, "").length);
    return cost(name) <= Math.min(length / 2, MOST_SLIPS);
  };
  return known.filter(isNear).toSorted((left, right) => cost(left) - cost(right))[0];
}

/** A sentence to put before a hint, with its space. Empty when no name is near. */
export function didYouMean(word: string, known: readonly string[], quote = '"'): string {
  const guess = nearest(word, known);
  return guess === undefined ? "" : `Did you mean ${quote}${guess}${quote}? `;
}

/** A hint for an unknown name: the nearest one, or else all of them. */
export function choicesFor(word: string, known: readonly string[], quote = '"'): string {
  return didYouMean(word, known, quote).trimEnd() || `The choices are: ${known.join(", ")}.`;
}
