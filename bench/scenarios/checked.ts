import { afterTest } from "../../test/support/cleanup.ts";
import { tool } from "../../test/support/tools.ts";
import { capistranoFor } from "../capistrano.ts";
import { type Contest, race } from "../measure.ts";
import { buildRig, type Rig, WIDE_AREA } from "../rig.ts";
import { type Row, ratioRow } from "../table.ts";
import { bothSynced, EDITED, editOneFile, FILES } from "./loop.ts";

/** Two steps, a restart and a URL check, as each side spells them. `expectCheck` throws unless the URL was asked. */
function stepsAndCheck() {
  let requests = 0;
  const site = Bun.serve({ hostname: "127.0.0.1", port: 0, fetch: () => new Response(`${++requests}`) });
  afterTest(() => site.stop(true));
  const steps = {
    before: ["true one", "true two"],
    restart: "true restart",
    check: `${tool("curl")} -qfsS --noproxy '*' ${site.url}`,
  };
  return {
    steps,
    settings: {
      before_restart: steps.before,
      restart_cmd: steps.restart,
      health_check: { url: `${site.url}`, stable_for: 0 },
    },
    expectCheck(): void {
      if (requests === 0) throw new Error("The URL was not checked.");
      requests = 0;
    },
  };
}

/** Resolves when the result is printed. The call goes on following until `stop`. */
function deployAndFollow({ workspace }: Rig) {
  const call = workspace.start(["deploy", "--follow", "--json"]);
  const printed = new Promise<void>((resolve, reject) => {
    call.child.stdout.on("data", () => call.stdout().includes('"ok":true') && resolve());
    void call.finished.then(({ stdout, stderr }) => reject(new Error(`It ended:\n${stdout}${stderr}`)));
  });
  return { printed, stop: () => call.child.kill("SIGINT") && call.finished };
}

async function checkedContest(more: object = {}): Promise<{ rig: Rig; contest: Required<Contest> }> {
  const { steps, settings, expectCheck } = stepsAndCheck();
  const rig = await buildRig(WIDE_AREA, FILES, { ...settings, ...more });
  await bothSynced(rig);
  const contest: Required<Contest> = {
    beforeRound: () => editOneFile(rig),
    ours: () => rig.ours(["deploy"]),
    theirs: () => rig.rsync().then(() => rig.ssh([...steps.before, steps.restart, steps.check].join(" && "))),
    check(side) {
      expectCheck();
      rig.verify(side);
    },
  };
  return { rig, contest };
}

export async function checkedDeploy(rounds: number): Promise<Row[]> {
  const times = await race(rounds, (await checkedContest()).contest);
  return [ratioRow("one edit, two steps, a restart and a URL check", times, { aim: 0.35 })];
}

export async function followedDeploy(rounds: number): Promise<Row[]> {
  const { rig, contest } = await checkedContest({ logs: ["~/app.log"] });
  rig.server.home.write({ "app.log": "started\n" });
  let following: ReturnType<typeof deployAndFollow> | undefined;
  const followed: Contest = {
    ...contest,
    ours() {
      following = deployAndFollow(rig);
      return following.printed;
    },
    async check(side) {
      await following?.stop();
      contest.check(side);
    },
  };
  return [
    ratioRow("that deploy with a log file", await race(rounds, contest), { aim: 0.35 }),
    ratioRow("that deploy with a log file and `--follow`", await race(rounds, followed), { aim: 0.35 }),
  ];
}

export async function releases(rounds: number): Promise<Row[]> {
  const { steps, settings, expectCheck } = stepsAndCheck();
  const rig = await buildRig(WIDE_AREA, FILES, { ...settings, releases: 5, shared: ["uploads/"] });
  const cap = await capistranoFor(rig, steps);
  const expectLive =
    (wanted: () => string): Contest["check"] =>
    (side) => {
      expectCheck();
      if (rig.folders[side].read(`current/${EDITED}`) !== wanted())
        throw new Error(`The wrong release is live (${side}).`);
    };
  const edit = (): Promise<void> => {
    editOneFile(rig);
    return cap.commit();
  };
  const deploy = { ours: () => rig.ours(["deploy"]), theirs: () => cap.run("deploy") };
  const deployBoth = () => edit().then(deploy.ours).then(deploy.theirs);
  // From the sixth on, each deploy also removes a release.
  for (let count = 0; count < 4; count++) await deployBoth();
  const deploys = await race(rounds, {
    ...deploy,
    beforeRound: edit,
    check: expectLive(() => rig.project.read(EDITED)),
  });
  const earlier = rig.project.read(EDITED);
  const rollbacks = await race(rounds, {
    beforeRound: deployBoth,
    ours: () => rig.ours(["rollback"]),
    theirs: () => cap.run("deploy:rollback"),
    check: expectLive(() => earlier),
  });
  return [
    { ...ratioRow("that deploy with `releases`", deploys, { must: 0.2 }), peer: "Capistrano" },
    { ...ratioRow("a rollback with `releases`", rollbacks, { aim: 0.12 }), peer: "Capistrano" },
  ];
}
