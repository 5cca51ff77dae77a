import { connectMcp } from "../../test/support/mcp.ts";
import { race } from "../measure.ts";
import { buildRig, WIDE_AREA } from "../rig.ts";
import { type Row, ratioRow } from "../table.ts";
import { bothSynced, editOneFile, FILES } from "./loop.ts";

/** From a client's call to its result, on a server that is running already. */
export async function throughMcp(rounds: number): Promise<Row[]> {
  const rig = await buildRig(WIDE_AREA, FILES);
  await bothSynced(rig);
  const client = await connectMcp(rig.workspace);
  const call = (tool: string, input?: object) => async (): Promise<void> => {
    const { isError, text } = await client.call(tool, input);
    if (isError) throw new Error(text);
  };
  const run = await race(rounds, {
    ours: call("run_remote_command", { command: "true" }),
    theirs: () => rig.ssh("true"),
  });
  const sync = await race(rounds, {
    beforeRound: () => editOneFile(rig),
    ours: call("sync_to_remote"),
    theirs: rig.rsync,
    check: rig.verify,
  });
  return [
    ratioRow("over MCP: `run true`", run, { aim: 0.6 }),
    ratioRow("over MCP: one edit, then a sync", sync, { aim: 0.2 }),
  ];
}
