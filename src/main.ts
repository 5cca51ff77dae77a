import { tryHeadStart } from "./commands/running/head-start.ts";

const args = process.argv.slice(2);
// A top-level await would keep the bundler from joining the first chunks.
void tryHeadStart(args).then((headStart) => (require("./cli.ts") as typeof import("./cli.ts")).runCli(args, headStart));
