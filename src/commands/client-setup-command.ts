import { sep } from "node:path";
import { Option } from "clipanion";
import { BridgeError } from "../base/errors.ts";
import { homeFolder } from "../base/folders.ts";
import { quote } from "../base/shell.ts";
import { escapeControls, formatTable } from "../base/text.ts";
import { findConfig } from "../config/find.ts";
import type { ClientChange, InstallRequest } from "../mcp/install/install.ts";
import type { Outcome } from "../ui/reporter.ts";
import { BridgeCommand } from "./bridge-command.ts";

const PLANNED = { added: "would add", updated: "would update", removed: "would remove" };

function shortened(path: string): string {
  return escapeControls(path.startsWith(homeFolder() + sep) ? `~${path.slice(homeFolder().length)}` : path);
}

function changesText(changes: ClientChange[], dryRun: boolean): string {
  const rows = changes.flatMap(({ client, action, path, backup }) => [
    [client, (dryRun && PLANNED[action as keyof typeof PLANNED]) || action, shortened(path)],
    ...(backup ? [["", "backup", shortened(backup)]] : []),
  ]);
  return rows.length > 0 ? formatTable(rows) : "No client has remote-bridge set up.";
}

function configAdvice(changes: ClientChange[], inProject: boolean): string | undefined {
  const names = [...new Set(changes.flatMap(({ client, needs_config }) => (needs_config ? client : [])))];
  if (names.length === 0) return undefined;
  const named = process.env.REMOTEBRIDGE_CONFIG;
  const cause = named ? "may not pass REMOTEBRIDGE_CONFIG on" : "may not tell the server which project is open";
  const config = quote(named || findConfig({})?.path || "PATH/remotebridge.yaml");
  const command = ["remote-bridge mcp install", ...(inProject ? ["--project"] : []), ...names, "--config", config];
  return `${names.join(", ")} ${cause}. To name it: ${command.join(" ")}`;
}

/** What installing and uninstalling the server or the skill share. */
export abstract class ClientSetupCommand extends BridgeCommand {
  project = Option.Boolean("--project", false, { description: "Edit the project's settings, not the user's" });
  dryRun = Option.Boolean("--dry-run", false, { description: "Show what would happen, and change nothing" });
  names = Option.Rest({ name: "client" });

  protected abstract readonly direction: InstallRequest["direction"];
  protected readonly subject: "server" | "skill" = "server";
  protected hosts: string | undefined;

  protected async perform(): Promise<Outcome> {
    const configure =
      this.subject === "skill"
        ? (await import("../mcp/install/skill.ts")).configureSkills
        : (await import("../mcp/install/install.ts")).configureClients;
    const { direction, names, dryRun, hosts } = this;
    const location = this.project || this.config !== undefined ? findConfig({ config: this.config }) : undefined;
    const projectRoot = this.project ? (location?.root ?? process.cwd()) : undefined;
    const configPath = this.config === undefined ? undefined : location?.path;
    const clients = configure({ direction, names, dryRun, projectRoot, configPath, hosts });
    const advice = configAdvice(clients, this.project);
    if (advice) this.reporter.emit({ type: "warning", message: advice });
    const outcome = { fields: { clients, dry_run: dryRun }, text: changesText(clients, dryRun) };
    const failed = clients.filter(({ action }) => action === "failed");
    if (failed.length > 0) {
      if (!this.json) this.reporter.result(outcome);
      throw new BridgeError(
        [...new Set(failed.map(({ path, reason }) => `Left ${path} alone: ${reason}.`))].join("\n"),
        {
          code: "client_settings",
          hint: "Correct the file and run this again, or edit it by hand.",
          fields: outcome.fields,
        },
      );
    }
    const changed = !dryRun && clients.some(({ action }) => action !== "unchanged");
    return changed ? { ...outcome, text: `${outcome.text}\nRestart the client for this to take effect.` } : outcome;
  }
}
