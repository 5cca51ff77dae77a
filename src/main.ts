import { runCli } from "./cli/cli.ts";

runCli(process.argv.slice(2));
