import { relative } from "node:path";
import { Command, Option } from "clipanion";
import { escapeLines } from "../base/text.ts";
import type { Outcome } from "../ui/reporter.ts";
import { BridgeCommand } from "./bridge-command.ts";

export class InitCommand extends BridgeCommand {
  static override paths = [["init"]];
  static override usage = Command.Usage({
    category: "Set up",
    description: "Write a commented remotebridge.yaml",
    details:
      "On a terminal it asks for what is missing. It reads the names of services from the server, if that answers. The target is called staging unless --target names it.",
    examples: [
      ["Answer a few questions", "$0 init"],
      ["Or give it all at once", "$0 init -n shop -H app.example.com -u deploy -p /srv/shop"],
    ],
  });

  name = Option.String("-n,--name", { description: "The project's name (default: this folder's)" });
  host = Option.String("-H,--host", { description: "The server's name, address or ssh_config alias" });
  user = Option.String("-u,--user", { description: "The login name (default: the one that ssh would use)" });
  remotePath = Option.String("-p,--path", { description: "The project's folder on the server" });
  force = Option.Boolean("--force", false, { description: "Replace an existing config, keeping a copy" });
  offline = Option.Boolean("--offline", false, { description: "Do not connect to the server" });

  protected async perform(): Promise<Outcome> {
    const { init } = await import("../init/init.ts");
    const { name, host, user, remotePath, target, config, force, offline, yes: unattended } = this;
    const result = await init(this.caller, {
      name,
      host,
      user,
      remotePath,
      target,
      config,
      force,
      offline,
      unattended,
    });
    const kinds = result.kinds.length > 0 ? `, with suggestions for ${result.kinds.join(" and ")}` : "";
    const lines = [
      `Wrote ${relative(".", result.path)}${kinds}.`,
      ...(result.backup ? [`The old one is in ${relative(".", result.backup)}.`] : []),
      "Next: read it, then run `remote-bridge preflight` and `remote-bridge deploy --dry-run`.",
    ];
    return { fields: { ...result }, text: escapeLines(lines.join("\n")) };
  }
}
