import { expect, test } from "bun:test";
import { reversalOf, runPipeline } from "../../src/deploy/pipeline.ts";

const CONTEXT = { caller: { emit() {} } };

function recorder() {
  const log = [];
  const step = (name, more = {}) => ({
    name,
    async run(sendAhead) {
      log.push(`run ${name}`);
      sendAhead?.();
      if (name === "failing") throw new Error(name);
    },
    takeBack: "keep",
    ...more,
  });
  const queue = (name) => () => log.push(`queue ${name}`) && (async () => log.push(`wait ${name}`));
  return { log, step, queued: (name) => step(name, { queue: queue(name) }) };
}

test("steps travel ahead only when all the rest can", async () => {
  const { log, step, queued } = recorder();
  await runPipeline(CONTEXT, [step("a"), queued("b"), step("c"), queued("d"), queued("e")]);
  expect(log).toEqual(["run a", "run b", "run c", "queue d", "queue e", "wait d", "wait e"]);
});

test("the first failure ends the pipeline", async () => {
  const { log, step } = recorder();
  await expect(runPipeline(CONTEXT, [step("failing"), step("b")])).rejects.toThrow("failing");
  expect(log).toEqual(["run failing"]);
});

test("a reversal undoes the latest first and then repeats, or is empty if nothing changed", async () => {
  const { step } = recorder();
  const undoable = (name) => step(name, { takeBack: async () => step(`undo ${name}`) });
  const restart = step("restart", { takeBack: "repeat" });
  const reversal = await reversalOf([undoable("a"), restart, step("kept"), undoable("b")]);
  expect(reversal.map(({ name }) => name)).toEqual(["undo b", "undo a", "restart"]);
  expect(await reversalOf([step("a", { takeBack: async () => undefined }), restart])).toEqual([]);
});
