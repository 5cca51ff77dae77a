import { type Launch, SERVER_NAME, type SettingsLocation } from "./clients.ts";
import { type Format, isRecord, type SettingPath } from "./format.ts";
import { json } from "./json.ts";
import { toml } from "./toml.ts";
import { yaml } from "./yaml.ts";

type Container = Record<string | number, unknown>;

/** These follow the program. All else in an entry that already exists is the user's. */
const LAUNCH_KEYS = ["command", "cmd", "args"];

function formatOf({ path }: SettingsLocation): Format {
  if (path.endsWith(".toml")) return toml;
  return path.endsWith(".yaml") ? yaml : json;
}

function valueAt(settings: unknown, path: SettingPath): unknown {
  return path.reduce((value, key) => (value as Container | undefined)?.[key], settings);
}

function pathOfEntry(place: SettingsLocation, settings: unknown): SettingPath {
  if (settings !== null && !isRecord(settings)) throw new Error("it does not hold named settings");
  const servers = settings?.[place.section] ?? (place.isList ? [] : {});
  if (place.isList && Array.isArray(servers)) {
    const index = servers.findIndex((each) => isRecord(each) && each.name === SERVER_NAME);
    return [place.section, index < 0 ? servers.length : index];
  }
  if (!place.isList && isRecord(servers)) return [place.section, SERVER_NAME];
  throw new Error(`its "${place.section}" is not a ${place.isList ? "list" : "map"} of servers`);
}

/** Sets a value, or with undefined removes it, and proves that no other setting changed. */
function change(place: SettingsLocation, text: string, path: SettingPath, value: unknown): string {
  const format = formatOf(place);
  const expected = format.parse(text) ?? {};
  const key = path.at(-1) ?? "";
  const parent = valueAt(expected, path.slice(0, -1)) as Container;
  if (value !== undefined) parent[key] = value;
  else if (Array.isArray(parent)) parent.splice(Number(key), 1);
  else delete parent[key];
  const edited = value === undefined ? format.remove(text, path) : format.set(text, path, value);
  try {
    // TOML has no way to show a table that was only ever implied by its members.
    if (Bun.deepEquals({ [place.section]: {}, ...(format.parse(edited) as object) }, expected)) return edited;
  } catch {
    // Reported below.
  }
  throw new Error(`its "${place.section}" is written in a form that cannot be edited safely`);
}

/** Keeps options that an earlier entry passes, such as `--config`, without its wrapper, such as `npx -y`. */
function keptArguments(entry: Record<string, unknown>): string[] | undefined {
  const words = [entry.command ?? entry.cmd, entry.args].flat().filter((word) => typeof word === "string");
  const ours = words.findIndex((word) => /^([^-].*[\\/])?remote-bridge[^\\/]*$/.test(word));
  const args = words.slice(Math.max(ours, 0) + 1);
  return args.includes("mcp") && (ours >= 0 || args[0] === "mcp") ? args : undefined;
}

function fillIn(place: SettingsLocation, text: string, path: SettingPath, wanted: Record<string, unknown>): string {
  return Object.entries(wanted).reduce((current, [key, value]) => {
    const old = valueAt(formatOf(place).parse(current), [...path, key]);
    if (isRecord(old) && isRecord(value)) return fillIn(place, current, [...path, key], value);
    if (key === "env_vars" && Array.isArray(old) && Array.isArray(value)) {
      const missing = value.filter((name) => !old.includes(name));
      return missing.length > 0 ? change(place, current, [...path, key], [...old, ...missing]) : current;
    }
    const isSettled = LAUNCH_KEYS.includes(key) ? Bun.deepEquals(old, value) : old !== undefined;
    return isSettled ? current : change(place, current, [...path, key], value);
  }, text);
}

function entryIn(place: SettingsLocation, text: string): Record<string, unknown> | undefined {
  const settings = formatOf(place).parse(text);
  const entry = valueAt(settings, pathOfEntry(place, settings));
  return isRecord(entry) ? entry : undefined;
}

/** What our entry passes to the program, from `mcp` on. */
export function argumentsIn(place: SettingsLocation, text: string): string[] | undefined {
  const entry = entryIn(place, text);
  return entry && keptArguments(entry);
}

/** Whether our entry names a config, by option or by variable. */
export function namesConfig(place: SettingsLocation, text: string): boolean {
  return /"(--config[="]|REMOTEBRIDGE_CONFIG")/.test(JSON.stringify(entryIn(place, text) ?? {}));
}

/** An option that is given now takes the place of the earlier one, and the others stay. */
export function mergedArguments(earlier: string[] | undefined, [command = "", ...given]: string[]): string[] {
  const names = given.filter((word) => word.startsWith("--"));
  const isReplaced = (word: string, index: number): boolean =>
    names.includes(word.replace(/=.*/s, "")) || names.includes(earlier?.[index - 1] ?? "");
  const merged = [...(earlier ?? [command]).filter((word, index) => !isReplaced(word, index)), ...given];
  return earlier && Bun.deepEquals(earlier.toSorted(), merged.toSorted()) ? earlier : merged;
}

function withoutHarm(place: SettingsLocation, text: string, path: SettingPath): string {
  return Object.entries(place.harmful ?? {}).reduce((current, [name, value]) => {
    const at = [...path, "env", name];
    return valueAt(formatOf(place).parse(current), at) === value ? change(place, current, at, undefined) : current;
  }, text);
}

/** The file's text with our server in it. Throws, saying why, for text that must be left alone. */
export function withEntry(place: SettingsLocation, original: string, launch: Launch): string {
  const text = original.trim() === "" ? (place.blank ?? "") : original;
  const settings = formatOf(place).parse(text);
  const path = pathOfEntry(place, settings);
  const old = valueAt(settings, path);
  if (isRecord(old)) {
    const args = mergedArguments(keptArguments(old), launch.args);
    return withoutHarm(place, fillIn(place, text, path, place.entry({ ...launch, args })), path);
  }
  const entry = place.entry(launch);
  if (valueAt(settings, [place.section])) return change(place, text, path, entry);
  return change(place, text, [place.section], place.isList ? [entry] : { [SERVER_NAME]: entry });
}

export function withoutEntry(place: SettingsLocation, text: string): string {
  const settings = formatOf(place).parse(text);
  const path = pathOfEntry(place, settings);
  return valueAt(settings, path) === undefined ? text : change(place, text, path, undefined);
}
