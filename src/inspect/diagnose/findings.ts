import type { LogTail } from "../../logs/read.ts";
import type { Manager } from "../../remote/services/probe.ts";
import type { Listener } from "../status/listeners.ts";
import type { Resources } from "../status/resources.ts";

export interface Service {
  manager: Manager;
  name: string;
  /** Null when the manager's answer does not say. */
  running: boolean | null;
  state: string;
}

export interface Findings extends Resources {
  services: Service[];
  listeners: Listener[];
  logs: LogTail[];
}
