import { DURATION_PATTERN, parseDuration } from "../base/duration.ts";
import { choicesFor } from "../base/nearest.ts";
import { DEEPEST_NESTING, type KeyPath, KeyProblem, TOO_DEEP } from "./problems.ts";

export type JsonSchema = Record<string, unknown>;

/** One kind of value: how it is read, and the same rule as JSON Schema. */
export interface Shape<T> {
  /** Only made when asked for, since every command loads the shapes. */
  schema(): JsonSchema;
  /** Scalars arrive as the text that was typed, so that `1.10` and `no` are never reinterpreted. */
  read(value: unknown, path: KeyPath): T;
}

function mismatch(path: KeyPath, expected: string, value: unknown, hint: string): KeyProblem {
  const kind = Array.isArray(value) ? "a list" : value === null ? "empty" : "a map";
  const found = typeof value === "string" ? JSON.stringify(value) : kind;
  return new KeyProblem(path, `${path.join(".") || "the file"} must be ${expected}, but is ${found}.`, hint);
}

function scalar<T>(schema: () => JsonSchema, expected: string, convert: (text: string) => T | undefined): Shape<T> {
  return {
    schema,
    read(value, path): T {
      const converted = typeof value === "string" ? convert(value) : undefined;
      if (converted !== undefined) return converted;
      const quoting = typeof value === "object" && value !== null;
      const hint = quoting ? 'Text that holds ": " or starts with [ or { needs quotes.' : `Write ${expected} there.`;
      throw mismatch(path, expected, value, hint);
    },
  };
}

export const text: Shape<string> = scalar(
  () => ({ type: ["string", "number", "boolean"] }),
  "text",
  (value) => (value.includes("\0") ? undefined : value),
);

const YES = ["true", "yes", "on"];
const NO = ["false", "no", "off"];

export const flag: Shape<boolean> = scalar(
  () => ({ enum: [true, false, ...YES, ...NO] }),
  "true or false",
  (value) => {
    const word = value.trim().toLowerCase();
    return YES.includes(word) || (NO.includes(word) ? false : undefined);
  },
);

export const port: Shape<number> = scalar(
  () => ({ type: ["integer", "string"], minimum: 1, maximum: 65535, pattern: "^[0-9]+$" }),
  "a port from 1 to 65535",
  (value) => (/^\d+$/.test(value.trim()) && Number(value) >= 1 && Number(value) <= 65535 ? Number(value) : undefined),
);

export const duration: Shape<number> = scalar(
  () => ({ type: ["number", "string"], exclusiveMinimum: 0, pattern: DURATION_PATTERN.source }),
  "a duration such as 30, 90s or 5m",
  (value) => parseDuration(value) || undefined,
);

export const durationOrZero: Shape<number> = scalar(
  () => ({ type: ["number", "string"], minimum: 0, pattern: DURATION_PATTERN.source }),
  "a duration such as 0, 5 or 2m",
  parseDuration,
);

export const count: Shape<number> = scalar(
  () => ({ type: ["integer", "string"], minimum: 1, maximum: 1000, pattern: "^[0-9]+$" }),
  "a whole number from 1 to 1000",
  (value) => (/^\d+$/.test(value.trim()) && Number(value) >= 1 && Number(value) <= 1000 ? Number(value) : undefined),
);

export function listOf<T>(shape: Shape<T>): Shape<T[]> {
  return {
    schema: () => ({ type: "array", items: shape.schema() }),
    read(value, path): T[] {
      if (!Array.isArray(value)) throw mismatch(path, "a list", value, "Write it as [first, second].");
      return value.map((item, index) => shape.read(item, [...path, String(index)]));
    },
  };
}

export function oneOf<const T extends string>(...choices: T[]): Shape<T> {
  return scalar(
    () => ({ enum: choices }),
    `one of ${choices.join(", ")}`,
    (value) => choices.find((choice) => choice === value.trim().toLowerCase()),
  );
}

/** A single text counts as a list of one. */
export const textList: Shape<string[]> = {
  schema: () => ({ anyOf: [text.schema(), { type: "array", items: text.schema() }] }),
  read: (value, path) =>
    (Array.isArray(value) ? value : [value]).flatMap((item, index) => {
      const itemPath = Array.isArray(value) ? [...path, String(index)] : path;
      if (path.length > DEEPEST_NESTING)
        throw new KeyProblem(path, TOO_DEEP, "Check for an alias that refers to itself.");
      // A list that an alias brought into a list joins it.
      if (Array.isArray(item)) return textList.read(item, itemPath);
      return item === null || item === "" ? [] : [text.read(item, itemPath)];
    }),
};

function entriesOf(value: unknown, path: KeyPath): [string, unknown][] {
  if (value instanceof Map) return [...value].map(([key, item]) => [String(key), item]);
  throw mismatch(path, "a map of keys and values", value, "Write each as `key: value`, indented with spaces.");
}

export function mapOf<T>(shape: Shape<T>): Shape<Map<string, T>> {
  return {
    schema: () => ({ type: "object", additionalProperties: { anyOf: [shape.schema(), { type: "null" }] } }),
    read: (value, path) =>
      new Map(
        entriesOf(value, path)
          .filter(([, item]) => item !== null)
          .map(([key, item]) => [key, shape.read(item, [...path, key])]),
      ),
  };
}

type Keys = Record<string, [shape: Shape<unknown>, description: string]>;
export type ValueOf<S> = S extends Shape<infer T> ? T : never;

/** A map with known keys, any of which may be missing or null. Keys that start with `x-` are free, to hold anchors. */
export function record<K extends Keys>(keys: K): Shape<{ [Key in keyof K]?: ValueOf<K[Key][0]> }> {
  const properties = (): [string, JsonSchema][] =>
    Object.entries(keys).map(([key, [shape, description]]) => [
      key,
      { description, anyOf: [shape.schema(), { type: "null" }] },
    ]);
  return {
    schema: () => ({
      type: "object",
      properties: Object.fromEntries(properties()),
      patternProperties: { "^(x-|<<$)": {} },
      additionalProperties: false,
    }),
    read(value, path): { [Key in keyof K]?: ValueOf<K[Key][0]> } {
      const result: Record<string, unknown> = {};
      for (const [key, item] of entriesOf(value, path)) {
        if (key.startsWith("x-")) continue;
        const shape = Object.hasOwn(keys, key) ? keys[key]?.[0] : undefined;
        if (!shape) {
          const hint = choicesFor(key, Object.keys(keys));
          throw new KeyProblem([...path, key], `unknown key "${key}".`, hint);
        }
        if (item !== null) result[key] = shape.read(item, [...path, key]);
      }
      return result as { [Key in keyof K]?: ValueOf<K[Key][0]> };
    },
  };
}
