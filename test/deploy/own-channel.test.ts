import { expect, test } from "bun:test";
import { runPipeline } from "../../src/deploy/pipeline.ts";
import { onOwnChannel } from "../../src/deploy/steps/own-channel.ts";

test("a step that could not be sent, and was done again, lets the next one go on", async () => {
  const deployment = { remote: { session: { isLost: false }, known: {} }, context: { target: {} } };
  const ran = [];
  const first = onOwnChannel(deployment, () => Promise.reject(new Error("no connection")));
  const retried = { ...first, run: (sendAhead) => first.run(sendAhead).catch(() => void ran.push("first")) };
  const second = onOwnChannel(deployment, (turn) => turn.early.comes.then(() => void ran.push("second")));
  await runPipeline({ caller: {} }, [retried, second]);
  expect(ran).toEqual(["first", "second"]);
});
