import { BridgeError, usageError } from "../base/errors.ts";
import { keyOf } from "../base/folders.ts";
import { lines, REMOTE_STATE, type Script, sh } from "../base/shell.ts";
import { liveFolder } from "../config/folders.ts";
import type { Target } from "../config/types.ts";
import type { Memory } from "../remote/command-script.ts";
import { TRANSIENT, UNSAFE } from "../safety/shell/carried.ts";
import { capture } from "../transport/capture.ts";
import type { Context } from "../transport/context.ts";

export interface NamedShell {
  /** Under `remote_path` or `~` where it can be, since that is how the gate knows those places. */
  cwd: string | undefined;
  /** The variables that `memory` sets or unsets. */
  names: string[];
  memory: Memory;
}

type Variables = Map<string, string | undefined>;

interface Saving {
  saves: "always" | "changes" | "never";
  /** Variables to save although they are not exported. */
  alsoSaved?: string[];
}

const FORMAT = 1;
const LONGEST_VALUE = 32_768;

const PRINT_VARIABLES = `BEGIN { for (name in ENVIRON) if (name ~ /^[A-Za-z_][A-Za-z0-9_]*$/) {
  value = ENVIRON[name]; gsub(/%/, "%25", value); gsub(/\\n/, "%0A", value); print mark name "=" value } }`;

/**
 * The file holds the variables as the login and `setup` left them ("-"), then as the command left them ("+"), then the
 * folder. Only the difference is restored, so a new login and an edited config take effect. A command that changed
 * nothing writes nothing, so a long job does not undo what was done in its shell meanwhile.
 */
export function memoryOf(file: Script, variables: Variables, { saves, alsoSaved = [] }: Saving): Memory {
  const watch = sh`rb_file=${file} rb_path=$PATH rb_awk=$(command -v awk) rb_before=
rb_variables() { "$rb_awk" -v mark="$1" ${PRINT_VARIABLES}; }
rb_state() { rb_variables + && pwd -P; }
rb_save() (
  set +eu
  ${saves === "never" ? sh`exit 0` : alsoSaved.length > 0 ? sh`export ${alsoSaved}` : sh`:`}
  now=$(rb_state) || exit 1
  [ "$now" != "$rb_before" ] || exit 0
  PATH=$rb_path; umask 077
  mkdir -p "\${rb_file%/*}" && printf '%s\n' ${`remote-bridge shell ${FORMAT}`} "$rb_login" "$now" >|"$rb_file~$$" &&
    command mv -f "$rb_file~$$" "$rb_file" || { command rm -f "$rb_file~$$"; exit 1; }
)
rb_leave() {
  rb_save 2>/dev/null || echo 'remote-bridge: could not save the state of this shell' >&2
  rb_leave() { :; }
}
rb_login=$(rb_variables -)`;
  const restore = lines(
    ...[...variables].map(([name, value]) =>
      value === undefined ? sh`unset -v ${name}` : sh`export ${`${name}=${value}`}`,
    ),
    saves === "changes" && sh`rb_before=$(rb_state)`,
    sh`trap '{ set +x; } 2>/dev/null; rb_leave' EXIT`,
  );
  // The trap covers `exit`, and the call a command that sets a trap of its own.
  const surround = (command: string): Script =>
    sh`eval ${command}; { rb_code=$?; set +x; } 2>/dev/null; rb_leave; exit $rb_code`;
  return { watch, restore, surround };
}

function variablesIn(rows: string[], mark: string): Variables {
  const pairs = rows.flatMap((row): [string, string][] => {
    const [, name, value = ""] = (row.startsWith(mark) && /^.([A-Za-z_]\w*)=([^\0]*)$/.exec(row)) || [];
    return name ? [[name, value.replaceAll("%0A", "\n").replaceAll("%25", "%")]] : [];
  });
  return new Map(pairs);
}

function changedVariables({ caller }: Context, keeper: string, rows: string[]): Variables {
  const [before, now] = [variablesIn(rows, "-"), variablesIn(rows, "+")];
  const changed: Variables = new Map();
  for (const name of new Set([...before.keys(), ...now.keys()])) {
    const value = now.get(name);
    if (value === before.get(name) || TRANSIENT.test(name)) continue;
    const why = UNSAFE.test(name) ? "it can change what a command runs" : "it is too long";
    if (!UNSAFE.test(name) && (value?.length ?? 0) <= LONGEST_VALUE) changed.set(name, value);
    else caller.emit({ type: "warning", message: `${keeper} does not keep ${name}: ${why}.` });
  }
  return changed;
}

function nameFolder(folder: string, project: string, home: string): string {
  // A folder of an earlier release stands for the same one in the live release.
  const [, releases, rest = ""] = /^(.*?\/releases\/)\d{14}-[0-9a-f]{8}(\/.*)?$/s.exec(folder) ?? [];
  if (releases && project.startsWith(releases)) return `.${rest}`;
  if (project && `${folder}/`.startsWith(`${project}/`)) return `.${folder.slice(project.length)}`;
  return home && `${folder}/`.startsWith(`${home}/`) ? `~${folder.slice(home.length)}` : folder;
}

export function shellFile({ remotePath: folder }: Target, name: string): Script {
  return sh`${REMOTE_STATE}/shells/${`${keyOf(folder)}-${name}`}`;
}

/**
 * Reads what a shell remembers. The server's file is data: only names and quoted values come out of it. With `consume`
 * the file must be there, and is removed.
 */
export async function readShellState(
  context: Context,
  name: string,
  { fresh = false, consume = false }: { fresh?: boolean; consume?: boolean },
): Promise<{ cwd: string | undefined; variables: Variables }> {
  const { target } = context;
  const file = shellFile(target, name);
  const read = lines(
    sh`echo "$(cd ${liveFolder(target)} && pwd -P)"; echo "$(cd && pwd -P)"; cat ${file}`,
    consume && sh`rm -f ${file}`,
  );
  const [project = "", home = "", header = "", ...saved] = (await capture(context, read)).stdout.toString().split("\n");
  const format = Number(/^remote-bridge shell (\d+)$/.exec(header)?.[1]);
  if (format > FORMAT) {
    throw new BridgeError(`Shell ${name} was saved by a newer remote-bridge.`, {
      code: "newer_format",
      hint: "Upgrade remote-bridge, or use another name.",
    });
  }
  if (consume && format !== FORMAT) {
    throw new BridgeError("The last command left no record of its folder and variables, so the next was not run.", {
      code: "shell_lost",
      hint: "Take `exec` out of that command, or put both in one block.",
    });
  }
  const rows = format === FORMAT && !fresh ? saved.slice(0, -1) : [];
  const at = rows.findIndex((row) => row.startsWith("/"));
  const variables = changedVariables(
    context,
    consume ? "The next block" : `Shell ${name}`,
    rows.slice(0, Math.max(at, 0)),
  );
  return { cwd: at < 0 ? undefined : nameFolder(rows.slice(at).join("\n"), project, home), variables };
}

export async function openShell(
  context: Context,
  name: string,
  { cwd: given, fresh = false }: { cwd?: string | undefined; fresh?: boolean | undefined },
): Promise<NamedShell> {
  if (!/^\w[\w.-]{0,63}$/.test(name)) {
    throw usageError(`"${name}" cannot name a shell.`, "Use up to 64 letters, digits, dots, dashes and underscores.");
  }
  const { cwd, variables } = await readShellState(context, name, { fresh });
  const saves = fresh || given !== undefined ? "always" : "changes";
  return { cwd, names: [...variables.keys()], memory: memoryOf(shellFile(context.target, name), variables, { saves }) };
}
