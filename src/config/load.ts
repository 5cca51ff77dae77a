import { basename } from "node:path";
import { BridgeError, EXIT } from "../base/errors.ts";
import { choicesFor } from "../base/nearest.ts";
import { configError, readConfig } from "./file.ts";
import { CONFIG_NAME, type ConfigLocation, type Lookup } from "./find.ts";
import { KeyProblem, LineProblem } from "./problems.ts";
import { configShape, targetShape } from "./schema.ts";
import { toTarget } from "./target.ts";
import type { Project } from "./types.ts";
import { parseYaml } from "./yaml.ts";

function checkNames({ targets, groups, defaultTarget }: Project): void {
  const names = [...targets.keys()];
  if (names.length === 0) {
    throw new KeyProblem(["targets"], "there are no targets.", "Add one under `targets:`, with host and remote_path.");
  }
  for (const [group, members] of groups) {
    const path = ["groups", group];
    if (targets.has(group)) throw new KeyProblem(path, `"${group}" names a group and a target.`, "Rename one.");
    if (members.length === 0) throw new KeyProblem(path, `group "${group}" is empty.`, "List its targets.");
    const unknown = members.find((member) => !targets.has(member));
    if (unknown === undefined) continue;
    throw new KeyProblem(path, `"${unknown}" is not a target.`, choicesFor(unknown, names));
  }
  if (defaultTarget !== undefined && !targets.has(defaultTarget) && !groups.has(defaultTarget)) {
    const hint = choicesFor(defaultTarget, [...names, ...groups.keys()]);
    throw new KeyProblem(["default_target"], `"${defaultTarget}" is not a target or a group.`, hint);
  }
}

function emptyTargetsIn(value: unknown): string[] {
  const targets: unknown = value instanceof Map && value.get("targets");
  return targets instanceof Map ? [...targets].flatMap(([name, body]) => (body === null ? String(name) : [])) : [];
}

function toProject(value: unknown, { path, root }: ConfigLocation): Project {
  const raw = configShape.read(value, []);
  const project: Project = {
    name: raw.project_name ?? basename(root),
    root,
    configPath: path,
    defaultTarget: raw.default_target,
    targets: new Map([...(raw.targets ?? [])].map(([name, target]) => [name, toTarget(name, target, root)])),
    emptyTargets: emptyTargetsIn(value),
    groups: new Map([...(raw.groups ?? [])].map(([name, members]) => [name, [...new Set(members)]])),
  };
  checkNames(project);
  return project;
}

/** A real key at the wrong depth is a slip of indentation, not of spelling. */
function misplacedHint(problem: KeyProblem | LineProblem): string | undefined {
  if (
    !(problem instanceof KeyProblem) ||
    !Object.hasOwn(targetShape.schema().properties ?? {}, problem.path.at(-1) ?? "")
  ) {
    return undefined;
  }
  const tooShallow = problem.path.length === 1 || (problem.path.length === 2 && problem.path[0] === "targets");
  return tooShallow ? "That key belongs under a target: indent it to the depth of its `host`." : undefined;
}

export function parseProject(text: string, location: ConfigLocation): Project {
  const source = text.replace(/\r\n?/g, "\n");
  try {
    return toProject(parseYaml(source).value ?? new Map(), location);
  } catch (error) {
    if (!(error instanceof KeyProblem || error instanceof LineProblem)) throw error;
    const line = error instanceof KeyProblem ? parseYaml(source).lineOf(error.path) : error.line;
    throw configError(`${location.path}, line ${line}: ${error.message}`, misplacedHint(error) ?? error.hint);
  }
}

/** Undefined when there is no config, for the commands that work without one. */
export function loadProjectIfAny(lookup: Lookup): Project | undefined {
  const file = readConfig(lookup);
  return file && parseProject(file.text, file.location);
}

export function loadProject(lookup: Lookup): Project {
  const project = loadProjectIfAny(lookup);
  if (project) return project;
  throw new BridgeError(`No ${CONFIG_NAME} in ${lookup.cwd ?? process.cwd()} or a folder above it.`, {
    code: "config_not_found",
    hint: "Run `remote-bridge init` in your project, or name a file with --config.",
    exitCode: EXIT.usage,
  });
}
