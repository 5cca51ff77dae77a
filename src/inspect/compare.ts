import { escapeControls, indent, plural } from "../base/text.ts";
import type { Target } from "../config/types.ts";
import { redact } from "../safety/redact.ts";
import { deployedHashes } from "../sync/deployed.ts";
import type { Context } from "../transport/context.ts";
import { preflight } from "./preflight.ts";
import { formatRows } from "./rows.ts";

/** Null stands for what is not set, or not installed. */
export interface Difference {
  key: string;
  left: string | null;
  right: string | null;
}

export interface Comparison {
  left: string;
  right: string;
  /** Whether nothing differs, the targets' addresses aside. */
  same: boolean;
  config: Difference[];
  runtimes: Difference[];
  files: { different: string[]; only_left: string[]; only_right: string[]; same: number };
}

type Values = Record<string, string | null>;

const SHOWN_FILES = 50;
const WIDEST_TABLE = 78;

/** Leaves out where a target is and how it is reached, which is meant to differ. */
function settingsOf(target: Target): Values {
  const list = (items: string[]): string | null => (items.length > 0 ? JSON.stringify(items) : null);
  const check = target.healthCheck;
  return {
    exclude: list(target.exclude),
    include: list(target.include),
    shared: list(target.shared),
    setup: target.setup ?? null,
    before_restart: list(target.beforeRestart),
    releases: target.releases?.toString() ?? null,
    migrate: target.migrate ?? null,
    trial: target.trial ?? null,
    restart_cmd: target.restartCmd ?? null,
    slots: target.slots ? JSON.stringify(target.slots) : null,
    after_deploy: list(target.afterDeploy),
    step_timeout: target.stepTimeoutSeconds === undefined ? null : `${target.stepTimeoutSeconds} s`,
    health_check: check ? `${"url" in check ? check.url : check.command} (${check.timeoutSeconds} s)` : null,
    "health_check.host": (check && "url" in check && check.host) || null,
    "health_check.stable_for": check ? `${check.stableSeconds} s` : null,
    rollback_on_failure: String(target.rollbackOnFailure),
    logs: list(target.logs),
    database: target.database ? JSON.stringify(target.database) : null,
    mode: target.mode,
    require_confirmation: String(target.requireConfirmation),
    blocked_patterns: list(target.blockedPatterns.toSorted()),
    allowed_commands: list(target.allowedCommands.toSorted()),
    trusted_commands: list(target.trustedCommands.toSorted()),
    readonly_commands: list(target.readonlyCommands.toSorted()),
    rate_limit: target.rateLimit?.toString() ?? null,
  };
}

function differences(left: Values, right: Values): Difference[] {
  const [lefts, rights] = [new Map(Object.entries(left)), new Map(Object.entries(right))];
  return [...new Set([...lefts.keys(), ...rights.keys()])]
    .map((key) => ({ key, left: lefts.get(key) ?? null, right: rights.get(key) ?? null }))
    .filter((row) => row.left !== row.right);
}

/** The value of a variable never leaves this function. */
function configDrift(left: Target, right: Target): Difference[] {
  const settings = differences(settingsOf(left), settingsOf(right)).map((row) => ({
    key: row.key,
    left: row.left && redact(row.left),
    right: row.right && redact(row.right),
  }));
  const variables = differences(left.env, right.env).map((row) => ({
    key: `env.${row.key}`,
    left: row.left === null ? null : "(set)",
    right: row.right === null ? null : row.left === null ? "(set)" : "(set to another value)",
  }));
  return [...settings, ...variables];
}

function fileDrift(left: Map<string, string>, right: Map<string, string>): Comparison["files"] {
  const shared = [...left.keys()].filter((path) => right.has(path));
  const different = shared.filter((path) => left.get(path) !== right.get(path)).sort();
  return {
    different,
    only_left: [...left.keys()].filter((path) => !right.has(path)).sort(),
    only_right: [...right.keys()].filter((path) => !left.has(path)).sort(),
    same: shared.length - different.length,
  };
}

async function lookAt(context: Context): Promise<{ runtimes: Values; hashes: Map<string, string> }> {
  const [{ os, arch, runtimes }, hashes] = await Promise.all([
    preflight(context, { checksSudo: false }),
    deployedHashes(context),
  ]);
  return { runtimes: { os, arch, ...runtimes }, hashes };
}

/** Looks at both servers at once, and changes neither. */
export async function compare(left: Context, right: Context): Promise<Comparison> {
  const [one, other] = await Promise.all([lookAt(left), lookAt(right)]);
  const config = configDrift(left.target, right.target);
  const runtimes = differences(one.runtimes, other.runtimes);
  const files = fileDrift(one.hashes, other.hashes);
  const same = [config, runtimes, files.different, files.only_left, files.only_right].every(
    ({ length }) => length === 0,
  );
  return { left: left.target.name, right: right.target.name, same, config, runtimes, files };
}

/** Side by side where that fits, else one above the other. */
function formatDifferences(title: string, rows: Difference[], { left, right }: Comparison, absent: string): string {
  if (rows.length === 0) return `${title}: the same`;
  const table = formatRows([
    ["", left, right],
    ...rows.map((row) => [row.key, row.left ?? absent, row.right ?? absent]),
  ]);
  const stacked = rows.flatMap((row) => [
    [row.key, left, row.left ?? absent],
    ["", right, row.right ?? absent],
  ]);
  const fits = table.split("\n").every((line) => line.length <= WIDEST_TABLE);
  return `${title}:\n${indent(fits ? table : formatRows(stacked))}`;
}

function formatFiles({ left, right, files }: Comparison): string {
  const rows = [
    ...files.different.map((path) => ["differs", path]),
    ...files.only_left.map((path) => [`only on ${left}`, path]),
    ...files.only_right.map((path) => [`only on ${right}`, path]),
  ];
  if (rows.length === 0) return `Files: the same (${plural(files.same, "file")})`;
  const more = rows.length > SHOWN_FILES ? `\nand ${rows.length - SHOWN_FILES} more` : "";
  return `Files (${files.same} the same):\n${indent(formatRows(rows.slice(0, SHOWN_FILES)) + more)}`;
}

export function formatComparison(comparison: Comparison): string {
  const { left, right, same, config, runtimes } = comparison;
  return [
    escapeControls(`${left} and ${right} ${same ? "are the same" : "differ"}.`),
    formatDifferences("Config", config, comparison, "not set"),
    formatDifferences("Runtimes", runtimes, comparison, "not found"),
    formatFiles(comparison),
  ].join("\n");
}
