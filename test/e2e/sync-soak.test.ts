import { expect, test } from "bun:test";
import { seeded } from "../support/random.ts";
import { hookedPath, shelved } from "../support/trees.ts";
import { overLocal } from "../support/workspace.ts";

const SEEDS = Array.from({ length: Number(process.env.SOAK_SEEDS ?? 2) }, (_, index) => index + 1);
const ROUNDS = 10;
const SOURCES = ["app.js", "lib/a.js", "lib/b.js", "web/c.js", "web/deep/d.js"];

/**
 * Kills at the KILL_AT-th rename: before it, after its first file, or after all of them. The victim is the server's
 * shell, which holds the lock, or the client, whose id is in `client`.
 */
const hook = (folder: string) => `echo >>${folder}/renames
if [ "$(wc -l <${folder}/renames)" = "$KILL_AT" ]; then
  for last; do :; done
  case $KILL_WHEN in during) "$real" -f "$2" "$last" ;; after) "$real" "$@" ;; esac
  [ "$KILL_WHOM" = server ] || kill -KILL "$(cat ${folder}/client)"
  for claim in $(find "$HOME" -path '*/@locks/*'); do name=\${claim##*/}; kill -KILL \${name%-*}; done
  kill -KILL $PPID
  exit 1
fi`;

test.each(SEEDS)(
  "with kills at the renames, no file is torn and nothing of the server's is lost (seed %d)",
  async (seed) => {
    const random = seeded(seed);
    const { workspace, project, remote } = overLocal({ shared: ["state/"] });
    const PATH = hookedPath(["mv"], hook(workspace.folder.root));
    const written = new Set<string>();
    const fresh = (label: string) => {
      const text = `${label} ${written.size}\n`.repeat(3);
      written.add(text);
      return text;
    };
    const all = [...SOURCES, "index.js", "app.db", ".env", "state/count"];
    project.write(Object.fromEntries(all.map((name) => [name, fresh("first")])));
    await workspace.cli(["deploy"]);
    const servers: Record<string, string> = {};
    const strays: string[] = [];
    let kills = 0;

    for (let round = 0; round < ROUNDS; round++) {
      for (const name of [...SOURCES, "app.db", ".env", "state/count"].filter(() => random.chance(0.7))) {
        if (project.has(name) && random.chance(0.15)) project.remove(name);
        else project.write({ [name]: fresh("local") });
      }
      project.write({ "index.js": fresh("local"), [`once/${round}.js`]: fresh("local") });
      servers[random.pick(["app.db", ".env", "state/count", `uploads/${round}`])] = fresh("server");
      remote.write(Object.fromEntries(Object.entries(servers).filter(([, text]) => text === [...written].at(-1))));
      if (remote.has(`once/${round - 1}.js`) && random.chance(0.5)) {
        strays.push(fresh("stray"));
        remote.write({ [`once/${round - 1}.js`]: strays.at(-1) });
      }

      const command = random.pick(["sync", "deploy", "deploy", "rollback"]);
      const [KILL_AT, KILL_WHEN] = [1 + random.int(3), random.pick(["before", "during", "after"])];
      const env = { PATH, KILL_AT: `${KILL_AT}`, KILL_WHEN, KILL_WHOM: random.pick(["server", "both"]) };
      workspace.folder.write({ renames: "" });
      const call = workspace.start([command, "--yes"], { env });
      workspace.folder.write({ client: `${call.child.pid}` });
      await call.finished;
      if (workspace.folder.read("renames").length >= KILL_AT) kills++;

      const check = (stage: string) => {
        const files = Object.entries(remote.files()).filter(([path]) => !path.includes(".remote-bridge-tmp-"));
        const copies = new Set([...files, ...shelved(workspace.home, "backups")].map(([, text]) => text));
        const at = `round ${round}, ${stage}`;
        expect(
          files.filter(([, text]) => !written.has(text)),
          at,
        ).toEqual([]);
        expect(Object.fromEntries(files), at).toMatchObject(servers);
        expect(
          strays.filter((text) => !copies.has(text)),
          at,
        ).toEqual([]);
      };
      check(`after ${command} with ${JSON.stringify({ ...env, PATH: undefined })}`);
      if (random.chance(0.3)) continue;
      const { code, json } = await workspace.json(["deploy", "--yes"]);
      expect({ round, code, error: json.error }).toEqual({ round, code: 0, error: undefined });
      check("after the next deploy");
      const source = (files) => Object.entries(files).filter(([path]) => /\.js$|-tmp-/.test(path));
      expect(source(remote.files())).toEqual(source(project.files()));
    }
    expect(kills).toBeGreaterThanOrEqual(ROUNDS / 2);
  },
);
