import { parseProject } from "../../src/config/load.ts";
import { openTransport } from "../../src/transport/open.ts";
import { afterTest, temporaryFolder } from "./cleanup.ts";
import { Folder } from "./folder.ts";
import { killAllWithHome } from "./processes.ts";

/** Sets a variable of this process until the test ends. */
export function setVariable(name: string, value: string) {
  const before = process.env[name];
  process.env[name] = value;
  afterTest(() => (before === undefined ? delete process.env[name] : Object.assign(process.env, { [name]: before })));
}

/** A context for calling operations with no binary: a local target, a throwaway home folder, and a human who agrees. */
export function localContext(settings: object = {}, env: object = {}) {
  const folder = new Folder(temporaryFolder()).write({ "home/.keep": "", "project/page": "one" });
  const [home, project, remote] = ["home", "project", "server"].map((name) => new Folder(folder.path(name)));
  setVariable("XDG_STATE_HOME", home.path("state"));
  const own = { transport: "local", remote_path: remote.root, audit_log: home.path("audit"), ...settings };
  const config = parseProject(JSON.stringify({ targets: { staging: own } }), {
    root: project.root,
    path: project.path("remotebridge.yaml"),
  });
  const events = [];
  const caller = {
    source: "cli",
    signal: new AbortController().signal,
    human: { ask: async () => ({ choice: "yes", by: "test" }) },
    emit: (event) => events.push(event),
    output: async () => {},
  };
  const target = config.targets.get("staging");
  const transport = openTransport(target, caller, { HOME: home.root, PATH: process.env.PATH, ...env });
  afterTest(() => transport.close().then(() => killAllWithHome(home.root)));
  return { context: { project: config, target, caller, transport }, project, remote, events };
}
