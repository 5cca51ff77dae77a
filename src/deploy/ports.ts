import { sh } from "../base/shell.ts";
import type { RemoteFolder } from "../sync/remote/remote-folder.ts";

/** State 0A is LISTEN. Unlike `status`, this has no use for the owners, which take long to find. */
const PORTS = sh`if [ -r /proc/net/tcp ]; then
  cat /proc/net/tcp /proc/net/tcp6 2>/dev/null | awk '$4 == "0A" { sub(/.*:/, "0x", $2); print $2 }'
else
  netstat -an | awk '/LISTEN/ { sub(/.*[.:]/, "", $4); print $4 }'
fi`;

export async function listeningPorts({ session }: RemoteFolder): Promise<Set<number>> {
  return new Set(`${await session.ask(PORTS)}`.split("\n").map(Number));
}
