import type { Table } from "../../programs/table.ts";
import { Arguments, isAmong } from "../../shell/options.ts";
import { allOf, anyOf, atMost, type Check, exactly, isSettled, listing, only, usage, verbs, without } from "./check.ts";
import { hasUsualConfig } from "./clusters.ts";
import { hasPlainRemotes, subcommand } from "./subcommands.ts";

const CLUSTER_OPTIONS = "-f -k -n -l --namespace --context --kubeconfig";

/** One of `flags` is given where no option could take it as its value, and the call is otherwise as `check` wants. */
function dryRun(flags: string, check: Check): Check {
  const isSwitch = (word = ""): boolean =>
    !word.startsWith("-") || /=|^(-y|--(force|prune|delete|check|all\S*|no-\S+))$/.test(word);
  return (call) =>
    call.hasExactly(flags) &&
    !call.args.includes("--") &&
    // The last of them counts, and each program has its own words for "off".
    call.values(flags).every((value) => /^(client|server)$/.test(value)) &&
    call.args.some(
      (word, index) => isAmong(word.replace(/=(client|server)$/, ""), flags) && isSwitch(call.args[index - 1]),
    ) &&
    check(call);
}

/** For a program of which every option that may be given is listed, and so known to take a value or not. */
function withOptions(flags: string, others: string, phrases?: string): Check {
  return allOf(
    listing(`${flags} ${others}`, flags),
    phrases === undefined ? isSettled : verbs(phrases, `${flags} ${others}`),
  );
}

/** Ansible runs an inventory that is a program. */
const hasPlainInventory: Check = ({ args }) =>
  new Arguments(args, { valued: "-i" })
    .values("-i")
    .every((path) => /^[\w./~,-]*(\.ya?ml|\.ini|hosts|inventory|,)$/.test(path));

/**
 * Calls that say what would happen, or whether a file is valid. Left out are those that run the project's code even so,
 * such as `make -n`, `npm install --dry-run`, `ansible-playbook --check` and `certbot renew --dry-run`.
 */
export const DRY_RUNS: Table<Check> = {
  git: (call) =>
    !call.options.some(({ position }) => position === 0) &&
    anyOf(
      withOptions("-n --dry-run", "-f -r -A -u -v --all --cached --force", "add|rm|mv|prune|(remote|worktree) prune"),
      withOptions("-n --dry-run", "-d -f -x -X -e --force --exclude", "clean"),
      withOptions("--check --stat", "-v", "apply"),
      allOf(only("--full --no-dangling --dangling --unreachable --no-reflogs --root"), verbs("fsck")),
    )(call),
  // Before 3.2.4, a shell on the other host reads the path.
  rsync: allOf(
    ({ operands }) => !operands.some((word) => word.includes(":") && /[;&|<>`$\n\ufdd0]/.test(word)),
    withOptions(
      "-n --dry-run --list-only",
      "-a -r -v -z -h -i -c -u -l -t -p -o -g -P -H -A -X -x -e --archive --recursive --verbose --compress --checksum --stats " +
        "--itemize-changes --progress --delete --delete-after --delete-excluded --exclude --include --exclude-from",
    ),
  ),
  "apt apt-get": withOptions(
    "-s --simulate --dry-run --just-print",
    "-y -q -V --purge --no-install-recommends",
    "install|remove|purge|autoremove|(dist-|full-)?upgrade",
  ),
  "dnf yum": withOptions("--assumeno", "-q", "install|remove|update|upgrade|autoremove"),
  composer: anyOf(
    withOptions("--dry-run", "--no-dev -W", "install|update"),
    subcommand("validate|outdated|audit|licenses|diagnose|why(-not)?|depends|prohibits|check-platform-reqs", {
      switches: "-D",
    }),
  ),
  kubectl: allOf(
    hasUsualConfig,
    anyOf(
      dryRun(
        "--dry-run",
        allOf(
          without("--raw"),
          subcommand("apply|create|delete|run|expose|scale|patch|drain|label|annotate", {
            valued: `${CLUSTER_OPTIONS} -o -p --from-file`,
            switches: "--ignore-daemonsets --overwrite",
          }),
        ),
      ),
      subcommand("diff|kustomize|wait", { valued: CLUSTER_OPTIONS, switches: "-A" }),
    ),
  ),
  helm: anyOf(
    subcommand("lint|template|(dependency|plugin) list", { valued: "-f -n --set" }),
    dryRun(
      "--dry-run",
      subcommand("install|upgrade|uninstall|rollback", { valued: "-f -n --set", switches: "--install" }),
    ),
  ),
  rclone: dryRun(
    "-n --dry-run",
    allOf(hasPlainRemotes, subcommand("sync|copy|move|delete|purge", { switches: "-n -v -P" })),
  ),
  "restic borg": dryRun(
    "-n --dry-run",
    allOf(hasPlainRemotes, subcommand("forget|prune", { valued: "-r --repo", switches: "-n -v --prune" })),
  ),
  aws: dryRun(
    "--dryrun",
    subcommand("s3 (sync|cp|mv|rm)", { valued: "--profile --include", switches: "--delete --dryrun" }),
  ),
  "wp wp-cli.phar": dryRun("--dry-run", subcommand("search-replace|(plugin|theme) update", { valued: "--path" })),
  artisan: dryRun("--pretend", subcommand("migrate(:rollback)?|model:prune", { switches: "--force" })),
  "manage.py django-admin": anyOf(
    dryRun("--plan --check", subcommand("migrate")),
    dryRun("--dry-run", subcommand("makemigrations|collectstatic", { switches: "--noinput" })),
  ),
  terraform: withOptions("-check", "-diff -recursive", "fmt"),
  "unattended-upgrade unattended-upgrades": withOptions("--dry-run", "-d -v --debug --verbose"),
  logrotate: withOptions("-d --debug", "-f -v"),
  ufw: exactly(/^--dry-run (allow|deny|limit|reject) /),
  nft: exactly(/^(-c|--check) -f \S+$/),
  "fsck e2fsck": withOptions("-n -N", "-f -v"),
  "ansible-playbook": allOf(
    withOptions("--syntax-check --list-tasks --list-hosts --list-tags", "-v -i"),
    hasPlainInventory,
  ),
  "ansible-inventory": allOf(withOptions("--list --graph --host", "-y -i"), hasPlainInventory),
  ansible: allOf(
    usage({ switches: "-v -o --list-hosts", valued: "-i -m -u -l" }),
    (call) =>
      call.args.some((word, index) => word === "--list-hosts" || (word === "-m" && call.args[index + 1] === "ping")),
    ({ args }) => new Arguments(args, { valued: "-i -m -u -l" }).values("-m").every((module) => module === "ping"),
    hasPlainInventory,
  ),

  "sh bash dash zsh": exactly(/^-n( [\w./\ufdd3*][^ ]*)+$/),
  php: exactly(/^(-l( [\w./\ufdd3*][^ ]*)+|--r[ief] \w+)$/),
  node: exactly(/^(-c|--check) [\w./][^ ]*$/),
  ruby: exactly(/^-w?cw? [\w./][^ ]*$/),
  "shellcheck yamllint hadolint": only("-x -s -e -f -S -d -c --severity --shell --exclude --format --strict"),
  xmllint: withOptions("--noout --xpath --format", "--valid --schema"),
  visudo: usage({ needs: "-c --check", switches: "-s -q", valued: "-f" }),
  haproxy: withOptions("-c -v", "-f -V -q"),
  "named-checkconf named-checkzone unbound-checkconf testparm": only("-z -p -s -v -q"),
  "apachectl apache2ctl httpd": exactly(/^(-t )?-D ?DUMP_\w+$|^-l$/),
  "pwck grpck": withOptions("-r", "-q"),
  "systemd-analyze": verbs("verify|cat-config", "--no-pager"),
  "fail2ban-client": atMost(0, withOptions("-t -d -V --test", "")),
  "fail2ban-regex": only("-v --print-all-matched"),
};
