import { expect, test } from "bun:test";
import { runPipeline } from "../../src/deploy/pipeline.ts";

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
    ...more,
  });
  const queue = (name) => () => log.push(`queue ${name}`) && (async () => log.push(`wait ${name}`));
  return { log, step, queued: (name) => step(name, { queue: queue(name) }) };
}

test("steps travel ahead as far as the first that cannot", async () => {
  const { log, step, queued } = recorder();
  await runPipeline(CONTEXT, [step("a"), queued("b"), step("c"), queued("d"), queued("e")]);
  expect(log).toEqual(["run a", "queue b", "wait b", "run c", "queue d", "queue e", "wait d", "wait e"]);
});

test("the first failure ends the pipeline", async () => {
  const { log, step } = recorder();
  await expect(runPipeline(CONTEXT, [step("failing"), step("b")])).rejects.toThrow("failing");
  expect(log).toEqual(["run failing"]);
});
