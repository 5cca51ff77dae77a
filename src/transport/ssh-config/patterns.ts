/** OpenSSH's wildcards: `*` and `?`. */
export function matchesPattern(name: string, pattern: string): boolean {
  if (!/[*?]/.test(pattern)) return name === pattern;
  const source = pattern
    .replace(/[\\^$.+()[\]{}|]/g, "\\$&")
    .replace(/\*+/g, ".*")
    .replaceAll("?", ".");
  return new RegExp(`^${source}$`, "s").test(name);
}

/** True when a pattern matches, and no pattern that starts with `!` does. */
export function matchesList(name: string, patterns: string[]): boolean {
  const excluded = patterns.some((pattern) => pattern.startsWith("!") && matchesPattern(name, pattern.slice(1)));
  return !excluded && patterns.some((pattern) => matchesPattern(name, pattern));
}
