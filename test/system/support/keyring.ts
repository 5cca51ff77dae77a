import { join } from "node:path";
import { afterTest } from "../../support/cleanup.ts";
import { library, tool } from "../../support/tools.ts";
import { waitFor } from "../../support/wait.ts";
import type { Workspace } from "../../support/workspace.ts";

const SERVICE = "org.freedesktop.secrets";

/** A session bus of the workspace's own, which starts no service by itself. Calls in the workspace use it from now on. */
export async function startBus(workspace: Workspace) {
  const address = `unix:path=${workspace.folder.path("bus")}`;
  const policy =
    '<policy context="default"><allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/></policy>';
  workspace.folder.write({
    "bus.conf": `<busconfig><type>session</type><listen>${address}</listen>${policy}</busconfig>`,
  });
  const bus = Bun.spawn([tool("dbus-daemon"), "--nofork", "--config-file", workspace.folder.path("bus.conf")], {
    env: workspace.env,
    stderr: "ignore",
  });
  afterTest(() => bus.kill());
  await waitFor(() => workspace.folder.has("bus"));
  workspace.env.DBUS_SESSION_BUS_ADDRESS = address;
  workspace.env.LD_LIBRARY_PATH = join(library("libsecret-1.so.0", "libsecret-1-0"), "..");
}

/** A real gnome-keyring on such a bus, unlocked. */
export async function startKeyring(workspace: Workspace) {
  if (!workspace.env.DBUS_SESSION_BUS_ADDRESS) await startBus(workspace);
  const { env } = workspace;
  const daemon = Bun.spawn([tool("gnome-keyring-daemon"), "--foreground", "--unlock", "--components=secrets"], {
    env,
    stdio: [Buffer.from("keyring password"), "ignore", "ignore"],
  });
  afterTest(() => daemon.kill("SIGKILL"));
  const call = (method: string, ...args: string[]) => {
    const request = [`--dest=${SERVICE}`, "/org/freedesktop/secrets", `org.freedesktop.Secret.Service.${method}`];
    return Bun.spawnSync([tool("dbus-send"), "--session", "--print-reply", ...request, ...args], {
      env,
    }).stdout.toString();
  };
  await waitFor(() => call("ReadAlias", "string:default").includes("/login"));
  return {
    lock: () => call("Lock", "array:objpath:/org/freedesktop/secrets/collection/login"),
    freeze: () => daemon.kill("SIGSTOP"),
    itemCount: () => call("SearchItems", "dict:string:string:service,remote-bridge").match(/object path/g)?.length ?? 0,
  };
}
