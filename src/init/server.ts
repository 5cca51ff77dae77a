import { BridgeError } from "../base/errors.ts";
import { lines, remotePath, type Script, sh } from "../base/shell.ts";
import { within } from "../base/waiting.ts";
import { captureSections, heading, LIMITED, type Section, textOf } from "../remote/sections.ts";
import { PM2_RUNS } from "../remote/services/pm2.ts";
import { capture } from "../transport/capture.ts";
import { type Context, withContext } from "../transport/context.ts";

/** A service that is set up on the server. `settings` has its folder and its command. */
export interface Service {
  manager: "systemd" | "systemd --user" | "supervisor" | "pm2";
  name: string;
  settings: string;
}

/** An nginx `server` block that serves files from the project's folder. */
export interface Site {
  settings: string;
  url: string | undefined;
  host: string | undefined;
}

export interface Server {
  service: Service | undefined;
  site: Site | undefined;
  /** Whether they use `current` or `remote_path` itself. Undefined where nothing uses the folder yet. */
  layout: "releases" | "in place" | undefined;
  fpmUnit: string | undefined;
  isRoot: boolean;
  /** What `sudo` allows with no password. */
  freeSudo: string;
  mayUseSupervisor: boolean;
  hasNvmOnly: boolean;
}

const PATIENCE_MS = 8000;
const MOST_BYTES = 200_000;

/** Only the lines that say what runs where, so that no variable's secret is fetched. */
function lookScript(folder: string): Script {
  const show = (name: string, files: Script, pattern: string): Script =>
    sh`for file in ${files}; do
  [ -f "$file" ] && [ -r "$file" ] || continue
  ${heading(name, sh`"$file"`)}; grep -E ${pattern} "$file" | head -c ${MOST_BYTES}
done`;
  const units = sh`/etc/systemd/system/*.service /etc/systemd/system/*.socket "$HOME"/.config/systemd/user/*.service`;
  const programs = sh`/etc/supervisor/supervisord.conf /etc/supervisor/conf.d/* /etc/supervisord.conf /etc/supervisord.d/*`;
  const sites = sh`/etc/nginx/nginx.conf /etc/nginx/conf.d/*.conf /etc/nginx/sites-enabled/*`;
  return lines(
    LIMITED,
    sh`${heading("folders")}; echo "$HOME"; echo ${remotePath(folder)}; (cd ${remotePath(folder)} && pwd -P) 2>/dev/null`,
    sh`${heading("uid")}; id -u`,
    show("unit", units, '^(WorkingDirectory=|ExecStart=|ListenStream=|Environment="?PORT=[0-9]+"?$|[[:space:]]+-)'),
    show("supervisor", programs, "^(\\[|directory *=|command *=)"),
    show(
      "nginx",
      sites,
      "(^|[[:space:];{])(server|listen|server_name|root|fastcgi_pass|SCRIPT_FILENAME)([[:space:]{]|$)",
    ),
    sh`${heading("fpm")}; ls /etc/systemd/system /lib/systemd/system /usr/lib/systemd/system 2>/dev/null | grep -E '^php.*fpm\.service$' && { ${heading("sudo")}; rb_limited sudo -n -l 2>/dev/null | grep NOPASSWD; }`,
    sh`${heading("ctl")}; ! grep -qs '^\[program:' ${programs} || rb_limited supervisorctl pid 2>/dev/null`,
    sh`${heading("nvm")}; command -v npm >/dev/null || ls "$HOME/.nvm/nvm.sh" 2>/dev/null`,
    sh`${heading("pm2")}; ! ${PM2_RUNS} || (command -v pm2 >/dev/null || . "$HOME/.nvm/nvm.sh"; rb_limited pm2 jlist) 2>/dev/null`,
  );
}

function pm2Services(output: string): Service[] {
  try {
    const all = JSON.parse(output.slice(output.search(/^\[\{/m))) as { name: string; pm2_env?: { pm_cwd?: string } }[];
    return all.map(({ name, pm2_env: env }) => ({ manager: "pm2", name, settings: `${env?.pm_cwd}` }));
  } catch {
    return [];
  }
}

function servicesIn(sections: Section[], home: string): Service[] {
  const named = (kind: string): Section[] => sections.filter(({ name }) => name === kind);
  const units = named("unit").flatMap(({ detail: file, text }): Service[] => {
    const name = /([^/@]+)\.service$/.exec(file)?.[1];
    const socket = named("unit").find(({ detail }) => detail === file.replace(/service$/, "socket"))?.text ?? "";
    const manager = file.startsWith("/etc/") ? "systemd" : "systemd --user";
    return name ? [{ manager, name, settings: `${text.replaceAll("%h", home)}\n${socket}` }] : [];
  });
  const blocks = named("supervisor").flatMap(({ text }) => text.split(/^(?=\[)/m));
  const programs = blocks.flatMap((settings): Service[] => {
    const name = /^\[program:(.+)\]/.exec(settings)?.[1];
    return name ? [{ manager: "supervisor", name, settings }] : [];
  });
  return [...pm2Services(textOf(sections, "pm2")), ...units, ...programs];
}

function siteOf(settings: string): Site {
  const listens = [...settings.matchAll(/\blisten\s+(?:[\d.]+:|\*:)?(\d+)([^;]*);/g)];
  const secure = listens.find(([, , options = ""]) => options.includes("ssl"));
  const port = (secure ?? listens[0])?.[1];
  const host = /\bserver_name\s+([a-z\d][\w.-]*)[\s;]/i.exec(settings)?.[1];
  return { settings, url: port && `${secure ? "https" : "http"}://127.0.0.1:${port}/`, host };
}

export function readServer(sections: Section[], projectName: string): Server {
  const [home = "", ...folders] = textOf(sections, "folders").split("\n");
  const mentions = (text: string, rest = ""): boolean =>
    folders.some((folder) => new RegExp(`(^|[\\s="'])${RegExp.escape(folder + rest)}([/\\s;"']|$)`).test(text));
  const services = servicesIn(sections, home);
  const service =
    services.find(({ settings }) => mentions(settings)) ?? services.find(({ name }) => name === projectName);
  const blocks = sections.flatMap(({ name, text }) =>
    name === "nginx" ? text.replace(/#.*/g, "").split(/\bserver\s*(?:\{|$)/m) : [],
  );
  const block = blocks.find((text) => mentions(text));
  const users = [service?.settings ?? "", block ?? ""].filter((text) => mentions(text));
  const fpmUnits = textOf(sections, "fpm")
    .split("\n")
    .filter(Boolean)
    .map((unit) => unit.replace(/\.service$/, ""));
  return {
    service,
    site: block === undefined ? undefined : siteOf(block),
    layout:
      users.length === 0 ? undefined : users.every((text) => mentions(text, "/current")) ? "releases" : "in place",
    fpmUnit: fpmUnits.find((unit) => block?.includes(unit)) ?? fpmUnits.sort().at(-1),
    isRoot: textOf(sections, "uid") === "0",
    freeSudo: textOf(sections, "sudo"),
    mayUseSupervisor: /^\d+$/.test(textOf(sections, "ctl")),
    hasNvmOnly: textOf(sections, "nvm") !== "",
  };
}

/**
 * Reads how the server is set up, and changes nothing there. Undefined, after a note, where it cannot be reached in a few
 * seconds. Once it has answered, or the human has been asked something, there is no such limit.
 */
export async function lookAtServer(parts: Omit<Context, "transport">): Promise<Server | undefined> {
  const { caller, target, project } = parts;
  const giveUp = new AbortController();
  let isPatient = false;
  const waiting = <T>(answer: Promise<T>): Promise<T> => {
    isPatient = true;
    return answer;
  };
  const human: typeof caller.human = {
    ask: (question) => waiting(caller.human.ask(question)),
    input: (prompt, options) => waiting(caller.human.input(prompt, options)),
  };
  const signal = AbortSignal.any([caller.signal, giveUp.signal]);
  const look = withContext({ ...parts, caller: { ...caller, human, signal } }, async (context) => {
    await capture(context, sh`:`);
    isPatient = true;
    return captureSections(context, lookScript(target.remotePath));
  });
  let reason = "it did not answer in time.";
  try {
    const sections = (await within(PATIENCE_MS, look)) ?? (isPatient ? await look : undefined);
    if (sections) return readServer(sections, project.name);
    giveUp.abort();
  } catch (error) {
    if (!(error instanceof BridgeError) || caller.signal.aborted) throw error;
    reason = error.message;
  }
  caller.emit({
    type: "note",
    message: `The server was not looked at, so the names of its services are guesses: ${reason}`,
  });
  return undefined;
}
