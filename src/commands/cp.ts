import { Command, Option } from "clipanion";
import { usageError } from "../base/errors.ts";
import { HOST_PREFIX } from "../config/hosts.ts";
import { loadProjectIfAny } from "../config/load.ts";
import { selectTarget, selectTargets } from "../config/select.ts";
import type { CopyResult } from "../transfer/copy/copy.ts";
import type { Source } from "../transfer/copy/source.ts";
import { type Context, withContext } from "../transport/context.ts";
import type { Outcome } from "../ui/reporter.ts";
import { BridgeCommand } from "./bridge-command.ts";

export class CpCommand extends BridgeCommand {
  static override paths = [["cp"]];
  static override usage = Command.Usage({
    category: "Send files",
    description: "Copy a file or a folder to, from or between servers",
    examples: [
      ["Send a file into a folder under remote_path", "$0 cp dump.sql.gz staging:tmp/"],
      ["Fetch a log from the default target", "$0 cp :/var/log/nginx/error.log ."],
      ["Copy a folder from one server to another", "$0 cp production:uploads staging:"],
      ["Use a host of ssh_config, with no project", "$0 cp notes.txt ssh:web:/tmp/"],
    ],
  });

  dryRun = Option.Boolean("--dry-run", false, { description: "Show what would happen, and change nothing" });
  from = Option.String({ name: "source" });
  to = Option.String({ name: "destination" });

  protected async perform(): Promise<Outcome> {
    const { readEnds } = await import("../transfer/copy/ends.ts");
    const { copyHere, copyToServer } = await import("../transfer/copy/copy.ts");
    const { localSource } = await import("../transfer/copy/local-source.ts");
    const { remoteSource } = await import("../transfer/copy/remote-source.ts");
    const { withNamedHosts } = await import("../inspect/hosts.ts");
    const { copyText } = await import("../ui/copy-text.ts");
    const { caller, dryRun } = this;
    const own = loadProjectIfAny({ config: this.config });
    const { from, to } = readEnds(this.from, this.to, { project: own, target: this.target });
    const names = [from, to].flatMap((end) => (end.isRemote ? (end.target ?? "") : []));
    const bare = names.find((name) => !name.startsWith(HOST_PREFIX));
    if (bare && !own) {
      const hint = `For a host of ssh_config, write ${HOST_PREFIX}${bare}:PATH. For a file here, put ./ before it.`;
      throw usageError(`There is no project here, and so no target "${bare}".`, hint);
    }
    const project = withNamedHosts(bare === undefined ? own : (own ?? this.loadProject()), names);
    const outcomeOf = (result: CopyResult): Outcome => ({
      fields: { ...result, dry_run: dryRun },
      text: copyText(result, { dryRun, listsAll: dryRun || this.verbose }),
    });
    const group = to.isRemote ? selectTargets(project, to.target) : undefined;

    const toServers = async (source: Source): Promise<Outcome> => {
      const work = async (context: Context): Promise<Outcome> =>
        outcomeOf(await copyToServer(context, source, to.path, { dryRun }));
      if (!group?.isGroup) return withContext({ project, target: selectTarget(project, to.target), caller }, work);
      const { reportOnEachHost } = await import("../groups/group.ts");
      const options = { limit: undefined, showsText: !this.json };
      return { fields: await reportOnEachHost({ ...group, project, caller }, work, options) };
    };
    if (!from.isRemote) return toServers(await localSource({ project, caller }, from.path));
    return withContext({ project, target: selectTarget(project, from.target), caller }, async (context) => {
      const source = await remoteSource(context, from.path);
      return to.isRemote ? toServers(source) : outcomeOf(await copyHere(context, source, to.path, { dryRun }));
    });
  }
}
