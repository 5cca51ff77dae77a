import { appendFileSync } from "node:fs";
import { type Contest, race } from "../measure.ts";
import { buildRig, type Rig, WIDE_AREA, ZERO_DELAY } from "../rig.ts";
import { type Limits, type Row, ratioRow } from "../table.ts";
import { sourcePath } from "../tree.ts";

export const FILES = 5000;
export const EDITED = sourcePath(1234);

interface Work {
  title: string;
  limits: Limits;
  contest(rig: Rig): Contest | Promise<Contest>;
}

export async function bothSynced(rig: Rig): Promise<void> {
  await rig.ours(["sync"]);
  await rig.rsync();
}

/** Each edit changes the size, or rsync would miss one made within a second of the last. */
export const editOneFile = (rig: Rig): void => appendFileSync(rig.project.path(EDITED), "// edited\n");

const WORK = {
  run: {
    title: "warm `run true`",
    limits: { must: 0.9, aim: 0.55 },
    contest: (rig) => ({ ours: () => rig.ours(["run", "true"]), theirs: () => rig.ssh("true") }),
  },
  sync: {
    title: "`sync`, nothing changed",
    limits: { must: 0.3, aim: 0.15 },
    async contest(rig) {
      await bothSynced(rig);
      return { ours: () => rig.ours(["sync"]), theirs: rig.rsync, check: rig.verify };
    },
  },
  deploy: {
    title: "one edit, then `deploy`",
    limits: { must: 0.35, aim: 0.15 },
    async contest(rig) {
      await bothSynced(rig);
      return {
        beforeRound: () => editOneFile(rig),
        ours: () => rig.ours(["deploy"]),
        theirs: () => rig.rsync().then(() => rig.ssh("true")),
        check: rig.verify,
      };
    },
  },
  apply: {
    title: "`apply`, one file and one command",
    limits: { must: 0.35, aim: 0.15 },
    async contest(rig) {
      await bothSynced(rig);
      let content = rig.project.read(EDITED);
      const edited = () => (content += "// edited\n");
      const answer = () => `\`\`\`ts ${EDITED}\n${edited()}\`\`\`\n\n\`\`\`bash\ntrue\n\`\`\`\n`;
      return {
        ours: () => rig.ours(["apply"], answer()),
        async theirs() {
          rig.project.write({ [EDITED]: edited() });
          await rig.rsync();
          await rig.ssh("true");
        },
        check(side) {
          if (!rig.folders[side].read(EDITED).endsWith(content)) throw new Error(`The edit did not arrive (${side}).`);
          rig.verify(side);
        },
      };
    },
  },
  first: {
    title: "first sync",
    limits: { must: 0.8, aim: 0.45 },
    contest: (rig) => ({
      beforeRound: () => rig.startOver().then(() => rig.ours(["run", "true"])),
      ours: () => rig.ours(["sync"]),
      theirs: rig.rsync,
      check: rig.verify,
    }),
  },
} satisfies Record<string, Work>;

/** A step of the edit, sync, run loop on the wide-area link. */
export function loopScenario(name: keyof typeof WORK): (rounds: number) => Promise<Row[]> {
  return async (rounds) => {
    const { title, limits, contest } = WORK[name];
    return [ratioRow(title, await race(rounds, await contest(await buildRig(WIDE_AREA, FILES))), limits)];
  };
}

export async function zeroDelay(rounds: number): Promise<Row[]> {
  const rig = await buildRig(ZERO_DELAY, FILES);
  const rows: Row[] = [];
  for (const { title, contest } of Object.values(WORK)) {
    rows.push(ratioRow(`zero delay: ${title}`, await race(rounds, await contest(rig))));
  }
  return rows;
}

export async function cold(rounds: number): Promise<Row[]> {
  const rig = await buildRig(WIDE_AREA, FILES);
  await bothSynced(rig);
  const beforeRound = () => rig.ours(["disconnect"]).then(rig.closeMaster);
  const run = await race(rounds, { ...WORK.run.contest(rig), beforeRound });
  const sync = await race(rounds, { ...(await WORK.sync.contest(rig)), beforeRound });
  return [
    ratioRow("cold connection: `run true`", run, { aim: 1 }),
    ratioRow(`cold connection: ${WORK.sync.title}`, sync),
  ];
}
