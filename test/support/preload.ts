import { afterAll, afterEach } from "bun:test";
import { compileIfStale } from "../../scripts/compile.ts";
import { cleanUp } from "./cleanup.ts";

// scripts/test.ts has seen to the binary already, once for all of its workers.
if (!process.env.TEST_SUITE) await compileIfStale();

afterEach(cleanUp);
afterAll(cleanUp);
