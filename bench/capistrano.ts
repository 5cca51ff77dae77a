import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { Folder } from "../test/support/folder.ts";
import { unpacked } from "../test/support/tools.ts";
import type { Rig } from "./rig.ts";

export interface Steps {
  before: string[];
  restart: string;
  check: string;
}

/** The command line of Debian's Capistrano, which runs from where it was unpacked. */
function capCommand(): string[] {
  const root = unpacked("capistrano");
  const inside = (folder: string): string[] =>
    existsSync(folder) ? readdirSync(folder).map((name) => join(folder, name)) : [];
  const native = inside(`${root}/usr/lib`).filter((folder) => folder.includes("-linux-"));
  const versions = (folder: string): string[] => inside(folder).filter((path) => /\/\d[\d.]*$/.test(path));
  const rubies = [`${root}/usr/lib`, ...native].map((folder) => `${folder}/ruby`);
  const libraries = rubies.flatMap((ruby) => [
    ...versions(`${ruby}/vendor_ruby`),
    `${ruby}/vendor_ruby`,
    ...versions(ruby),
  ]);
  const gems = [`${root}/usr/share`, ...native].flatMap((folder) => inside(`${folder}/rubygems-integration`));
  const ruby = existsSync(`${root}/usr/bin/ruby`) ? `${root}/usr/bin/ruby` : "ruby";
  const variables = {
    LD_LIBRARY_PATH: native,
    RUBYLIB: libraries,
    GEM_PATH: [...gems, ...versions(`${root}/usr/lib/ruby/gems`), ""],
  };
  const settings = Object.entries(variables).map(([name, folders]) => `${name}=${folders.join(":")}`);
  return ["env", ...settings, ruby, "-e", 'require "capistrano/all"; Capistrano::Application.new.run', "--"];
}

/** Capistrano with its git strategy and its default tasks. The repository is on the server's own disk. */
export async function capistranoFor(rig: Rig, { before, restart, check }: Steps) {
  const { workspace, project, target } = rig;
  const recipe = new Folder(workspace.folder.path("capistrano"));
  const repository = workspace.folder.path("repository");
  const text = JSON.stringify;
  const inRelease = (command: string): string =>
    `on(roles(:all)) { execute "cd #{release_path} && " + ${text(command)} }`;
  recipe.write({
    Capfile: `require "capistrano/setup"\nrequire "capistrano/deploy"\nrequire "capistrano/scm/git"\ninstall_plugin Capistrano::SCM::Git\n`,
    "config/deploy/staging.rb": `server ${text(target.host)}, port: ${target.port}, user: ${text(target.user)}, roles: ["app"]\n`,
    "config/deploy.rb": `set :application, "shop"
set :repo_url, ${text(repository)}
set :branch, "main"
set :deploy_to, ${text(rig.folders.theirs.root)}
set :tmp_dir, ${text(workspace.folder.root)}
set :linked_dirs, ["uploads"]
set :ssh_options, { keys: [${text(target.ssh_key)}], keys_only: true, config: false, verify_host_key: :always,
  user_known_hosts_file: ${text(workspace.home.path(".ssh/known_hosts"))} }
after("deploy:updated", :build) { ${before.map(inRelease).join("; ")} }
after("deploy:published", :serve) { ${[restart, check].map(inRelease).join("; ")} }
`,
  });
  const identity = ["-c", "user.name=bench", "-c", "user.email=bench@example.com"];
  const git = (...args: string[]) =>
    rig.execute(["git", `--git-dir=${repository}`, `--work-tree=${project.root}`, ...identity, ...args]);
  await rig.execute(["git", "init", "--bare", "-b", "main", repository]);
  const cap = capCommand();
  return {
    async commit(): Promise<void> {
      await git("add", "--all", "--", ".", ":!remotebridge.yaml");
      await git("commit", "--allow-empty", "-m", "Edit");
    },
    run: (task: string) => rig.execute(["env", "-C", recipe.root, ...cap, "staging", task]),
  };
}
