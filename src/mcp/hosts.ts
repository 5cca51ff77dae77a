import { BridgeError } from "../base/errors.ts";
import type { Project } from "../config/types.ts";

interface Options {
  hosts: string[] | undefined;
  config: string | undefined;
}

/** The project with the hosts that `--hosts` offers. With any of those, there need be no project. */
export async function withOfferedHosts({ hosts, config }: Options, found: Promise<Project>): Promise<Project> {
  if (hosts === undefined) return found;
  const outcome = await found.catch((error: unknown) => {
    const isNamed = config !== undefined || !!process.env.REMOTEBRIDGE_CONFIG;
    if (error instanceof BridgeError && error.code === "config_not_found" && !isNamed) return error;
    throw error;
  });
  const { aliasesMatching, withSharedHosts } = await import("../inspect/hosts.ts");
  const aliases = aliasesMatching(hosts);
  if (!(outcome instanceof BridgeError)) return withSharedHosts(outcome, aliases);
  if (aliases.length > 0) return withSharedHosts(undefined, aliases);
  throw new BridgeError(`${outcome.message} No host of ssh_config matches --hosts either.`, outcome);
}
