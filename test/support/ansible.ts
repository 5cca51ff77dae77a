import { chmodSync, existsSync } from "node:fs";
import { join } from "node:path";
import { tool, unpacked } from "./tools.ts";
import type { Workspace } from "./workspace.ts";

/** Puts Debian's ansible-core on the workspace's PATH, and gives a way to run an exported playbook. */
export function withAnsible(workspace: Workspace) {
  const root = existsSync("/usr/bin/ansible-playbook") ? "/" : unpacked("ansible-core");
  for (const name of ["ansible-inventory", "ansible-playbook"]) {
    const start = `PYTHONPATH=${join(root, "usr/lib/python3/dist-packages")} exec /usr/bin/python3`;
    workspace.folder.write({ [`bin/${name}`]: `#!/bin/sh\n${start} ${join(root, "usr/bin", name)} "$@"\n` });
    chmodSync(workspace.folder.path(`bin/${name}`), 0o755);
  }
  workspace.env.PATH = `${workspace.folder.path("bin")}:${workspace.env.PATH}`;
  const settings = {
    ANSIBLE_SSH_EXECUTABLE: tool("ssh"),
    ANSIBLE_SSH_COMMON_ARGS: `-F /dev/null -o UserKnownHostsFile=${workspace.home.path(".ssh/known_hosts")}`,
    ANSIBLE_SSH_TRANSFER_METHOD: "piped",
    ANSIBLE_PIPELINING: "1",
    ANSIBLE_PYTHON_INTERPRETER: "/usr/bin/python3",
  };
  return async (folder: string, env = {}) => {
    const child = Bun.spawn([workspace.folder.path("bin/ansible-playbook"), "-i", "inventory.yml", "playbook.yml"], {
      cwd: workspace.folder.path(folder),
      env: { ...workspace.env, ...settings, ...env },
      stdio: ["ignore", "pipe", "pipe"],
    });
    const [stdout, stderr, code] = await Promise.all([child.stdout.text(), child.stderr.text(), child.exited]);
    return { code, output: stdout + stderr };
  };
}
