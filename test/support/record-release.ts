// Records what a release stores and offers, for test/e2e/promises.test.ts. Give it that release's compiled checkout.
import { join, resolve } from "node:path";
import { ROOT } from "../../scripts/compile.ts";
import { cleanUp } from "./cleanup.ts";
import { fixedMachine, publicInterface, storedState } from "./releases.ts";

const checkout = resolve(process.argv[2] ?? ROOT);
const read = (name: string) => Bun.file(join(checkout, name)).json();
const machine = () => cleanUp().then(() => fixedMachine(join(checkout, "dist/remote-bridge")));

const { version } = await read("package.json");
const state = await storedState(await machine());
const offered = await publicInterface(await machine(), await read("remotebridge.schema.json"));
await cleanUp();
await Bun.write(
  join(ROOT, `test/fixtures/releases/${version}.json`),
  `${JSON.stringify({ state, offered }, null, 1)}\n`,
);
