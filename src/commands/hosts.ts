import { Command } from "clipanion";
import type { Outcome } from "../ui/reporter.ts";
import { BridgeCommand } from "./bridge-command.ts";

export class HostsCommand extends BridgeCommand {
  static override paths = [["hosts"]];
  static override usage = Command.Usage({
    category: "Look at servers",
    description: "List ssh_config's hosts, which work without a project",
    examples: [
      ["List them", "$0 hosts"],
      ["Use one", "$0 run -t ssh:web uptime"],
    ],
  });

  protected async perform(): Promise<Outcome> {
    const { listHosts } = await import("../transport/ssh-config/hosts.ts");
    const { formatHosts } = await import("../inspect/hosts.ts");
    const hosts = await listHosts(process.env);
    return { fields: { hosts }, text: formatHosts(hosts) };
  }
}
