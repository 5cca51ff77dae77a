import { mkdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { afterTest, temporaryFolder } from "./cleanup.ts";
import { Folder } from "./folder.ts";
import { descendantsOf, killAll, killAllWithHome, startedWithHome } from "./processes.ts";
import { fetchedFile, library, tool } from "./tools.ts";
import { freePort, waitFor } from "./wait.ts";

export const SERVER_USER = "deploy";
export const SERVER_PASSWORD = "correct horse";
const PASSWORD_HASH =
  "$6$testsalt$cbbwgYyM1LY/2OzxhMS6.YhN4y1/0YkbEVVA20ZiZcSbQjmaejFZKCu7McxdocQYpOVpfUreIWntIDrRnWyt6/";

export function generateKey(path: string, type = "ed25519", passphrase = "") {
  const result = Bun.spawnSync([tool("ssh-keygen"), "-q", "-t", type, "-N", passphrase, "-C", "test", "-f", path]);
  if (!result.success) throw new Error(result.stderr.toString());
  return path;
}

/**
 * Variables that give a server its own user database, where the current uid is `deploy` with a throwaway home folder
 * and any login shell. So no test needs root, a real account or the real home folder.
 */
export function accountEnvironment(folder: Folder, home: string, shell = "/bin/bash") {
  folder.write({
    passwd: `${SERVER_USER}:${PASSWORD_HASH}:${process.getuid()}:${process.getgid()}::${home}:${shell}\nsshd:x:65533:65533::/run/sshd:/bin/false\n`,
    group: `${SERVER_USER}:x:${process.getgid()}:\n`,
  });
  return {
    LD_PRELOAD: library("libnss_wrapper.so", "libnss-wrapper"),
    NSS_WRAPPER_PASSWD: folder.path("passwd"),
    NSS_WRAPPER_GROUP: folder.path("group"),
  };
}

export interface SshdOptions {
  shell?: string;
  /** Lines for sshd_config, which win over the defaults. */
  config?: string[];
  /** The PATH of commands on the server. */
  path?: string;
  /** Takes SERVER_PASSWORD by keyboard-interactive, through a PAM stack of its own. */
  pam?: boolean;
}

function pamEnvironment(folder: Folder) {
  const wrapper = library("libpam_wrapper.so", "libpam-wrapper");
  const module = `${join(dirname(wrapper), "pam_wrapper/pam_matrix.so")} passdb=${folder.path("passdb")}`;
  folder.write({
    passdb: `${SERVER_USER}:${SERVER_PASSWORD}:sshd\n`,
    "pam.d/other": "auth required pam_deny.so\n",
    "pam.d/sshd": `auth required ${module}\naccount required ${module}\nsession required pam_permit.so\n`,
  });
  return { wrapper, variables: { PAM_WRAPPER: "1", PAM_WRAPPER_SERVICE_DIR: folder.path("pam.d") } };
}

/** A real OpenSSH server on a free loopback port, ended with the test. */
export class Sshd {
  readonly folder = new Folder(temporaryFolder());
  readonly home = new Folder(this.folder.path("home"));
  readonly port = freePort();
  readonly hostKey = generateKey(this.folder.path("host_key"));
  readonly clientKey = generateKey(this.folder.path("client_key"));
  private child?: Bun.Subprocess;

  constructor(private readonly options: SshdOptions = {}) {
    mkdirSync(this.home.root);
    // From OpenSSH 9.8 on, sshd starts helpers by their installed paths.
    const helpers = Object.entries({ SshdSessionPath: "sshd-session", SshdAuthPath: "sshd-auth" });
    tool("sshd");
    const config = [
      `ListenAddress 127.0.0.1:${this.port}`,
      `HostKey ${this.hostKey}`,
      ...helpers.flatMap(([key, name]) => {
        const path = fetchedFile("openssh-server", `usr/lib/openssh/${name}`);
        return path ? [`${key} ${path}`] : [];
      }),
      ...(options.config ?? []),
      ...(options.pam ? ["UsePAM yes", "KbdInteractiveAuthentication yes"] : ["KbdInteractiveAuthentication no"]),
      `AuthorizedKeysFile ${this.folder.path("authorized_keys")}`,
      ...(options.path ? [`SetEnv PATH=${options.path}`] : []),
      ...["PidFile none", "StrictModes no", "UsePAM no", "PasswordAuthentication no", "MaxStartups 100"],
      // The account has the uid of whoever runs the tests.
      "PermitRootLogin yes",
    ];
    this.folder.write({ sshd_config: `${config.join("\n")}\n`, authorized_keys: this.folder.read("client_key.pub") });
    afterTest(async () => {
      await this.stop();
      await killAllWithHome(this.home.root);
    });
  }

  get knownHostsLine() {
    return `[127.0.0.1]:${this.port} ${this.folder.read("host_key.pub")}`;
  }

  get log() {
    return this.folder.read("log");
  }

  /** How many times someone has logged in. */
  get logins() {
    return this.log.match(/^Accepted /gm)?.length ?? 0;
  }

  /** Signals the listener alone, and none of its connections. */
  signal(name: NodeJS.Signals) {
    process.kill(this.child.pid, name);
  }

  async start() {
    // As root, sshd insists on this empty folder.
    if (process.getuid() === 0) mkdirSync("/run/sshd", { recursive: true, mode: 0o755 });
    this.folder.write({ log: "" });
    const env = accountEnvironment(this.folder, this.home.root, this.options.shell);
    const pam = this.options.pam && pamEnvironment(this.folder);
    this.child = Bun.spawn([tool("sshd"), "-D", "-f", this.folder.path("sshd_config"), "-E", this.folder.path("log")], {
      env: pam ? { ...env, ...pam.variables, LD_PRELOAD: `${env.LD_PRELOAD} ${pam.wrapper}` } : env,
      stdio: ["ignore", "ignore", "inherit"],
    });
    await waitFor(() => this.log.includes("Server listening") || this.child?.exitCode !== null);
    if (this.child.exitCode !== null) throw new Error(`sshd did not start:\n${this.log}`);
    return this;
  }

  /** Ends the listener and its connections. Commands that were running are left to notice by themselves. */
  async stop() {
    if (!this.child) return;
    const commands = new Set(startedWithHome(this.home.root));
    killAll([this.child.pid, ...descendantsOf(this.child.pid).filter((pid) => !commands.has(pid))]);
    await this.child.exited;
    this.child = undefined;
  }
}

export const startSshd = (options?: SshdOptions) => new Sshd(options).start();
