import { fstatSync, statSync } from "node:fs";

function isNullDevice(descriptor: number): boolean {
  const found = fstatSync(descriptor);
  return found.isCharacterDevice() && process.platform !== "win32" && found.rdev === statSync("/dev/null").rdev;
}

/** A pipe, a file and /dev/null are told by their type, since loading `node:tty` costs milliseconds. */
export function isTerminal(descriptor: number): boolean {
  if (!fstatSync(descriptor).isCharacterDevice() || isNullDevice(descriptor)) return false;
  return (require("node:tty") as typeof import("node:tty")).isatty(descriptor);
}

/** Then there is nothing to forward, and process.stdin and node:tty, which are slow to load, can be left alone. */
export function stdinIsNull(): boolean {
  return process.platform === "win32" ? fstatSync(0).isCharacterDevice() && !isTerminal(0) : isNullDevice(0);
}
