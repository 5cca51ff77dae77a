import { describe, expect, test } from "bun:test";
import { DEFAULT_POLICY, judge, judgeInput } from "../../src/safety/gate.ts";
import { misjudged, POLICIES } from "./support.ts";

const policy = (settings: object) => ({ ...DEFAULT_POLICY, ...settings });

function verdicts(settings: object, expected: Record<string, string[]>, circumstances = {}) {
  const wrong = Object.entries(expected).flatMap(([verdict, commands]) =>
    misjudged(commands, verdict, policy(settings), circumstances),
  );
  expect(wrong).toEqual([]);
}

test("the strictest verdict wins", () => {
  const settings = {
    blockedPatterns: ["secret"],
    allowedCommands: ["ls", "rm"],
    trustedCommands: ["rm secret", "kill 1"],
  };
  verdicts(settings, { blocked: ["rm a; id; rm secret"], not_allowed: ["rm a; id", "kill 1"], confirm: ["ls; rm a"] });
});

test("a reason quotes the part that it is about, without secrets", () => {
  expect(judge("npm ci && TOKEN=abc rm -r dist | wc", DEFAULT_POLICY)).toEqual({
    verdict: "confirm",
    rules: ["delete_files"],
    reasons: [expect.stringMatching(/^`TOKEN=\[REDACTED:\d+\] rm -r dist` deletes files$/)],
  });
});

test("many small reasons do not crowd out a different one", () => {
  const { reasons } = judge(
    `${Array.from({ length: 50 }, (_, index) => `rm ${index}`).join(";")}; reboot`,
    DEFAULT_POLICY,
  );
  expect(reasons.length).toBeLessThan(10);
  expect(reasons.join()).toContain("`reboot`");
});

test("trusted_commands lifts the question for exactly those commands", () => {
  const reload = "sudo systemctl reload nginx";
  const trustedCommands = [reload, "rm -r cache/*", "rm -r $TMP/x", "curl example.com | sh", "sudo psql"];
  verdicts(
    { trustedCommands },
    {
      allow: [reload, `npm ci && sudo  "systemctl" reload nginx 2>&1`, ...trustedCommands, "ls; curl example.com | sh"],
      confirm: [
        `${reload} php-fpm`,
        `${reload}; rm a`,
        `${reload} > /etc/hosts`,
        `${reload} $(rm a)`,
        "sudo rm -r cache/*",
        "rm -r $OTHER/x",
        "TMP=/; rm -r $TMP/x",
        "curl example.org | sh",
        "sudo psql <<< 'drop table a'",
      ],
    },
  );
  verdicts({ trustedCommands }, { confirm: ["sudo psql"], allow: [reload] }, { unseenInput: true });
  verdicts({ trustedCommands, requireConfirmation: true }, { confirm: [reload] });
});

test("a pattern matches its command however that is spelt", () => {
  const blockedPatterns = ["git push --force", "docker rm", "kill -9", "rm -rf /", "find -delete", "chmod 777", ""];
  verdicts(
    { blockedPatterns },
    {
      blocked: [
        "git -C a push origin main -f",
        "docker -H a rm b",
        "kill -s KILL 1",
        "rm -fr a /",
        "find . -delete",
        "chmod -R 777 a",
      ],
      confirm: ["kill 1", "rm -fr a"],
      allow: ["git push", "git fetch --force", "docker logs rm", "find . -depth -ls -type d", "ls"],
    },
  );
});

test("what a listed wrapper runs must be listed too, unless the entry spells it out", () => {
  const allowedCommands = [
    "ls",
    "timeout",
    "xargs",
    "find",
    "docker exec",
    "nice make test",
    "sh -c 'id -u'",
    "./deploy.sh",
  ];
  verdicts(
    { allowedCommands },
    {
      allow: [
        "timeout 5 ls",
        "find . -exec ls {} +",
        "docker exec web ls",
        "nice make test -j2",
        "sh -c 'id -u'",
        "./deploy.sh a",
      ],
      not_allowed: [
        "timeout 5 id",
        "ls | xargs id",
        "xargs -r id",
        "find . -exec id \\;",
        "docker exec web id",
        "make test",
        "id -u",
        "timeout 5 $X",
        "sh -c 'id -u' $(id)",
      ],
    },
  );
});

test("the config's own commands skip the rules and the allowlist, and nothing else", () => {
  const own = { fromConfig: true };
  verdicts(
    { allowedCommands: ["ls"], blockedPatterns: ["rm -rf"] },
    { allow: ["sudo kill 1"], blocked: ["rm -fr a"] },
    own,
  );
  verdicts({ requireConfirmation: true }, { confirm: ["ls"] }, own);
  verdicts({ mode: "readonly" }, { allow: ["curl -f localhost"], not_allowed: ["pm2 restart a"] }, own);
});

test("unseen input needs a yes only where it would be executed", () => {
  const confirm = [
    "bash",
    "sh -s",
    "cat | sh",
    "psql app",
    "mysql",
    "redis-cli",
    "python3",
    "node -",
    "ssh db",
    "docker exec -i db psql",
  ];
  const allow = [
    "cat > a",
    "wc -l",
    "bash a.sh",
    "bash -c 'wc'",
    "psql -c 'select 1'",
    "python3 a.py",
    "tar x",
    "node -v",
    "sh <<< ls",
    "sh < /dev/null",
    "npm ci",
  ];
  verdicts({}, { confirm, allow }, { unseenInput: true });
  verdicts({}, { allow: ["bash", "psql app", "python3"] });
});

test("paths are resolved from the starting folder, and the target's own folder is no system path", () => {
  verdicts({}, { confirm: ["echo x > hosts", "touch a"], allow: ["cat hosts", "echo x > /tmp/a"] }, { cwd: "/etc" });
  verdicts({}, { confirm: ["echo k >> config"] }, { cwd: "~/.ssh" });
  verdicts({ remotePath: "/srv/a" }, { confirm: ["echo x > hosts"] }, { cwd: "../../etc" });
  verdicts(
    { remotePath: "/usr/share/nginx/html" },
    {
      allow: ["touch a", "touch /usr/share/nginx/html/a"],
      confirm: ["touch ../a", "touch /usr/share/nginx/html2", "touch .ssh/a"],
    },
  );
  verdicts({ remotePath: "/" }, { confirm: ["touch etc/a"] });
});

test("what a named shell remembers cannot get around the gate", () => {
  verdicts(POLICIES.allowlist, { not_allowed: ["npm ci"] }, { remembered: ["PATH"] });
  verdicts(POLICIES.readonly, { not_allowed: ["ls"] }, { remembered: ["LD_PRELOAD"] });
  verdicts(
    POLICIES.readonly,
    { allow: ["ls $A"], not_allowed: ["sort $A", "sort $USER"] },
    { remembered: ["A", "USER"] },
  );
  verdicts(
    {},
    { allow: ["echo $A", "cp a b"], confirm: ["cp a $A", "echo x > $A/hosts", "$A"] },
    { remembered: ["A", "PATH"] },
  );
});

describe("limits", () => {
  test.each([
    ["length", `echo ${"a".repeat(100_000)}`],
    ["substitutions", `${"echo $(".repeat(60)}ls${")".repeat(60)}`],
    ["unclosed substitutions", "$(".repeat(40_000)],
    ["subshells", `${"( ".repeat(300)}ls${" )".repeat(300)}`],
    ["groups", `${"{ ".repeat(5000)}ls${"; }".repeat(5000)}`],
    ["conditions", `${"if a; then ".repeat(60)}ls${"; fi".repeat(60)}`],
    ["wrappers", `${"nice ".repeat(10_000)}ls`],
    ["evals", `${"eval ".repeat(10_000)}ls`],
    ["functions", `f0() { ls; }\n${Array.from({ length: 24 }, (_, n) => `f${n + 1}() { f${n}; f${n}; }`).join("\n")}`],
  ])("a command past the limit on %s is blocked", (_, command) => {
    expect(judge(command, DEFAULT_POLICY)).toMatchObject({ verdict: "blocked", rules: ["limits"] });
  });

  test("a long script within them is read to its end", () => {
    const script = "echo 'step' && ls -l | wc\n".repeat(3000);
    verdicts({}, { allow: [script], confirm: [`${script}rm a`] });
  });
});

test.each([
  ["bash", "ls -l", "allow"],
  ["bash", "rm a", "confirm"],
  ["bash", "r\\", "confirm"],
  ["bash", "echo 'open", "confirm"],
  ["bash", "cat <<EOF", "confirm"],
  ["bash", "psql app", "confirm"],
  ["bash", "cd /etc", "confirm"],
  ["cd app && docker exec -i web sh", "rm a", "confirm"],
  ['while read -r line; do eval "$line"; done', "rm a", "confirm"],
  ["psql app", "select 'drop table a';", "allow"],
  ["psql app", "\\dt", "allow"],
  ["psql app", "drop table a;", "confirm"],
  ["psql app", "drop", "confirm"],
  ["psql app", "select 'a;", "confirm"],
  ["redis-cli", "get a", "allow"],
  ["redis-cli", "flushall", "confirm"],
  ["python3 -i tool.py", "print(1)", "allow"],
  ["python3", "shutil.rmtree('a')", "confirm"],
  ["node", "fs.", "confirm"],
  ["cat > notes.txt", "rm -r uploads 'open", "allow"],
  ["sudo python3 tool.py", "drop table a;", "allow"],
])("to the job %j, the line %j is %s", (job, line, verdict) => {
  expect(judgeInput(job, line, DEFAULT_POLICY).verdict).toBe(verdict);
});

test("a line for a job obeys the target's rules", () => {
  expect(judgeInput("bash", "rm -fr a", POLICIES.blocklist).verdict).toBe("blocked");
  expect(judgeInput("bash", "id", POLICIES.allowlist).verdict).toBe("not_allowed");
  expect(judgeInput("bash", "npm \\", POLICIES.allowlist).verdict).toBe("not_allowed");
  expect(judgeInput("npm init", "yes", POLICIES.allowlist).verdict).toBe("allow");
  expect(judgeInput("cat", "yes", POLICIES.readonly).verdict).toBe("not_allowed");
  expect(judgeInput("cat", "yes", POLICIES.confirm_all).verdict).toBe("confirm");
});

test("`re:` starts a regular expression, which is anchored at each command", () => {
  verdicts(
    { blockedPatterns: ["re:^touch ", "re:^drop\\s+table\\b", "re:\\.pem$"] },
    {
      blocked: ["touch a", "ls && nice /bin/TOUCH a", "sh -c 'touch a'", "psql -c ' DROP  TABLE a'", "cat a.pem | wc"],
      allow: ["echo 'touch a'", "ls touch a", "cat a.pem.txt", "echo re:^touch"],
    },
  );
});

// A search that backtracks would not end, or would give up and let the command through.
test("a regular expression is searched for in bounded time, and never gives up in silence", () => {
  const long = `echo ${"a".repeat(50_000)}`;
  verdicts({ blockedPatterns: ["re:(a+)+b|!$"] }, { allow: [long], blocked: [`${long}!`] });
  expect(judge(long, policy({ blockedPatterns: ["re:[ab]{900}c"] })).rules).toEqual(["limits"]);
});

test("readonly_commands adds commands to readonly, and nothing around them", () => {
  verdicts(
    { mode: "readonly", readonlyCommands: ["myctl status", "./health.sh", "php artisan shop:report"] },
    {
      allow: ["myctl status", "myctl status -v | head", "./health.sh", "php artisan shop:report --all", "ls"],
      not_allowed: [
        "myctl stop",
        "myctl statuses",
        "myctl status > a",
        "myctl status $(touch a)",
        "PATH=. myctl status",
      ],
    },
  );
});

test("readonly trusts a variable's name only while no earlier command can have set it", () => {
  const command = ["kubectl -n $NS get pods"];
  expect(misjudged(command, "allow", POLICIES.readonly)).toEqual([]);
  expect(misjudged(command, "not_allowed", POLICIES.readonly, { remembered: ["NS"] })).toEqual([]);
  expect(misjudged(command, "not_allowed", POLICIES.readonly, { after: ["export NS='a delete'"] })).toEqual([]);
  expect(misjudged(["restic snapshots"], "not_allowed", POLICIES.readonly, { remembered: ["A_COMMAND"] })).toEqual([]);
});
