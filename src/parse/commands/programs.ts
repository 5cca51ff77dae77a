import { posix } from "node:path";
import type { ProjectFiles } from "../types.ts";
import { callsIn } from "./statements.ts";

// What a command's own words say about whether it can be meant for a server. Each pattern matches one call.

const oneOf = (...patterns: string[]): RegExp => new RegExp(`^(?:${patterns.join("|")})(?: |$)`);

const EDITOR = oneOf("nano|pico|n?vim?|emacs|micro|gedit|kate|mcedit|notepad|code|subl|sudoedit|visudo|open -[et]");
const SYSTEM_EDITOR = oneOf("crontab .*-e|systemctl edit|kubectl edit");
const NEW_SHELL = oneOf(
  "(?:su(?: -l?)?(?: \\w+)?|sudo (?:-u \\S+ )?-[is]u?(?: \\w+)?)$",
  "(?:docker|docker-compose|kubectl) .*(?:exec|run) .*\\b(?:ba|z|a)?sh$",
);
const INTERACTIVE = oneOf(
  "(?:h?top|btop|tmux|screen|passwd(?: \\w+)?|mysql_secure_installation|ssh-keygen(?!.* -[NRFl]).*)$",
  "(?:gh auth|npm|docker|heroku|gcloud auth|az|firebase|vercel|supabase|railway) login$",
  "python manage\\.py (?:(?:db)?shell|createsuperuser)$|(?:rails|bin/rails) (?:c|console)$|php artisan tinker$",
);
/** These take their work from stdin, and so wait for a person only when nothing is piped in. */
const PROMPT = oneOf(
  "(?:python|node|irb|iex(?: -S mix)?|mongosh|redis-cli|sqlite3 \\S+)$",
  "(?:psql|mysql)(?!.* (?:-\\w*[cfelV]|--(?:command|file|execute|list|version|help)))",
);
const OTHER_SYSTEM = oneOf(
  "brew|launchctl|pbcopy|pbpaste|xcode-select|xcodebuild|defaults write|choco|winget|scoop|wsl|powershell|notepad",
  "ipconfig|taskkill|tasklist|findstr|netsh|setx|set \\w+=.*|(?:get|set|new|remove|copy|invoke|start|stop)-(?!stop-daemon)[a-z]+",
);
const OTHER_SYSTEM_PATH =
  /(?:^|[\s"'=])(?:[A-Za-z]:[\\/]\w|\.\\\w|\/(?:Users|Applications|mnt\/c)\/)|\w[\\/]Scripts[\\/]activate|^cd [\w.-]+\\\w/;
const OWN_MACHINE = oneOf(
  "ssh(?! -[TV])|scp|sftp|ssh-copy-id|rsync .* [\\w.@-]+:\\S*|open|xdg-open|remote-bridge",
  "git (?:add|commit|push|switch|merge|rebase|stash|tag|cherry-pick|checkout (?!--|\\.)\\S+)|gh pr",
);
const ENDLESS = oneOf(
  "(?:next|nuxt|nuxi|astro|remix|convex|wrangler|netlify|vercel|fastapi|svelte-kit|tauri|shopify \\w+) dev(?!.* --once)",
  "vite(?: (?:dev|serve|preview|-.*))?$|(?:next|expo|react-scripts|react-native|nest|craco) start|gatsby develop",
  "(?:ng|webpack|vue-cli-service|jekyll|mkdocs|ionic|php artisan|supabase functions) serve|hugo serve(?:r)?",
  "nodemon|webpack-dev-server|live-server|http-server|serve|ts-node-dev|tsx watch|storybook dev|prisma studio|ngrok",
  "(?:python -m )?(?:uvicorn|hypercorn|daphne|flask .*run|flask run|streamlit run|jupyter (?:lab|notebook))",
  "gunicorn(?!.* (?:-D|--daemon|--check-config|--version))|python -m http\\.server|python \\S*manage\\.py runserver",
  "celery .*(?:worker|beat)(?!.* --detach)|php -S|rails s(?:erver)?(?!.* -d)|(?:iex -S )?mix phx\\.server",
  "dotnet watch|flutter run|cargo watch|(?:mvnw?|gradlew?) .*(?:spring-boot:run|bootRun)|php artisan queue:(?:work|listen)$",
  "docker(?: |-)compose .*\\bup(?!.* (?:-\\w*d\\b|--detach|--wait|--abort|--exit|--no-start))",
  "(?:tail|journalctl|(?:docker|docker-compose|kubectl) (?:\\S+ )*logs) (?:.* )?(?:-[a-zA-Z]*[fF][a-z]?|--follow)",
  "pm2 (?:logs?(?!.* --nostream)|monit)|watch|ping(?!.* -\\w*[cw])|\\S+ .*--watch(?:All)?(?<!^pm2 .*)",
);
const ENDLESS_SCRIPT = /^(?:dev|serve|watch|preview|storybook)(?::|$)|:(?:dev|watch)$/;
const ENDING_SCRIPT = /^(?:build|migrat|db|seed|deploy|prisma|setup)/;
const PACKAGE_SCRIPT =
  /^(?:npm|pnpm|yarn|bun) (?:(?:--filter|-F|--prefix|-C|workspace) \S+ )?(?:run(?:-script)? )?(\w[\w:-]*)/;
const LISTENS =
  /^[^#/\n]{0,80}(?:\b(?:app|server|\))\.listen\(|\b(?:app|uvicorn|socketio)\.run\(|\.serve_forever\(|\.(?:run|start)_polling\()/m;
const BOUNDED = /&\s*(?:#.*)?$|\b(?:nohup|timeout|setsid)\b|\b(?:tmux|screen) .*-d/m;

function opensEditor(calls: string[]): boolean {
  return calls.some((call) => EDITOR.test(call) || SYSTEM_EDITOR.test(call));
}

/** The file that an editor is opened on. A system's own editor, such as `crontab -e`, gives its command instead. */
export function editedFile(calls: string[]): string | undefined {
  const call = calls.findLast((each) => EDITOR.test(each));
  return call ? /^\S+ (?:[-+]\S+ )*([^\s.]\S*|\.\S+)$/.exec(call)?.[1] : calls.find((each) => SYSTEM_EDITOR.test(each));
}

/** Whoever follows the answer types the next commands into the shell that this opens. */
export function opensShell(calls: string[]): boolean {
  return calls.some((call) => NEW_SHELL.test(call));
}

function packageScript(project: ProjectFiles, folder: string, name: string): string | undefined {
  try {
    const script = JSON.parse(project.read(posix.join(folder, "package.json")) ?? "{}").scripts?.[name];
    return typeof script === "string" ? script : undefined;
  } catch {
    return undefined;
  }
}

/** What a package's script or a program's file really holds counts for more than its name. */
function neverEnds(call: string, project: ProjectFiles, folder: string, depth = 0): boolean {
  if (ENDLESS.test(call.replace(/^(?:npm|pnpm|yarn|bun) (?:exec |dlx |x )?(?=next|vite|nodemon|expo)/, "")))
    return true;
  const file = /^(?:node|bun|tsx|ts-node|python) (?:run )?(\S+\.\w+)$/.exec(call)?.[1];
  if (file) return LISTENS.test(project.read(posix.join(folder, file)) ?? "");
  const name = PACKAGE_SCRIPT.exec(call)?.[1];
  if (name === undefined || depth > 2) return false;
  if (ENDLESS_SCRIPT.test(name) && !ENDING_SCRIPT.test(name)) return true;
  const script = packageScript(project, folder, name);
  if (script === undefined || BOUNDED.test(script)) return false;
  const calls = callsIn(script);
  // A `start` script runs the app itself, unless it hands it to a process manager.
  if (name === "start")
    return !calls.some((each) => /^(?:pm2|forever|systemctl|supervisorctl|docker|echo)\b/.test(each));
  return calls.some((each) => neverEnds(each, project, folder, depth + 1));
}

/** Why these calls, which `code` makes in `folder`, are not for a server to run. */
export function doubtOfPrograms(
  code: string,
  calls: string[],
  project: ProjectFiles,
  folder: string,
): string | undefined {
  const any = (pattern: RegExp): boolean => calls.some((call) => pattern.test(call));
  const firstLine = (code.split("\n", 1)[0] ?? "").replace(/\s#.*/, "");
  if (OTHER_SYSTEM_PATH.test(firstLine) || any(OTHER_SYSTEM)) return "it is for macOS or Windows";
  if (opensEditor(calls)) return "it opens an editor";
  if (any(OWN_MACHINE)) return "it is a step for your own machine";
  const isFed = /[|<]/.test(code);
  if (any(INTERACTIVE) || (!isFed && (any(PROMPT) || opensShell(calls)))) return "it waits for someone to type";
  if (!BOUNDED.test(code) && calls.some((call) => neverEnds(call, project, folder))) return "it never ends";
  return undefined;
}

const COMMAND =
  /^(?:\$|sudo|cd|cp|mv|rm|ln|ls|cat|tee|echo|printf|touch|mkdir|chmod|chown|nano|vim?|git|npm|npx|pnpm|yarn|bunx?|pip3?|python3?|node|php|composer|docker(?:-compose)?|make|systemctl|service|apt(?:-get)?|pm2|curl|wget|openssl|nginx|bash|sh|source|psql|mysql|New-Item) (?![=:(<]|\+=)|^\.\/\S/;

export function looksLikeCommand(line: string): boolean {
  return COMMAND.test(line);
}

/** No program has such a name, so this is what one printed, or a line of some file. */
export function looksLikeOutput(code: string): boolean {
  return /^\s*(?:v?\d+[\d.]*(?:\s|$|[-:/])|[●○✓✔✗✘❌✅⚠│├└┌+*>=]|--|[\w-]+(?:\[\d+\])?: |[A-Z][a-z]+ [a-zA-Z]|[A-Z]{3,} [A-Z/]|HTTP\/|\w+:\/\/|[{[]\s*"|[-d][-r][-w][-x]\S{6}|npm (?:ERR|WARN|error|warn)|(?:added|total) \d)/u.test(
    code.replace(/^> ?\S+$/, "cmd"),
  );
}
