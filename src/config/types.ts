export type TransportKind = "auto" | "ssh2" | "openssh" | "local";

export type HealthCheck = { timeoutSeconds: number; stableSeconds: number } & (
  | { url: string; host?: string }
  | { command: string }
);

export interface Slots {
  /** Two different ones. */
  ports: number[];
  start: string;
  switch: string;
  stop: string;
  drainSeconds: number;
}

export interface DeploySettings {
  /** How many to keep. Undefined for a target that is deployed in place. See `foldersOf`. */
  releases: number | undefined;
  beforeRestart: string[];
  migrate: string | undefined;
  trial: string | undefined;
  restartCmd: string | undefined;
  slots: Slots | undefined;
  healthCheck: HealthCheck | undefined;
  afterDeploy: string[];
  stepTimeoutSeconds: number | undefined;
  rollbackOnFailure: boolean;
}

export type DatabaseSettings = { via: string | undefined; keep: number } & ({ urlVar: string } | { sqlite: string });

export type DeviceKind = "cisco_ios" | "cisco_nxos" | "arista_eos" | "juniper_junos" | "paloalto_panos" | "frr";

/** The settings that the gate reads. */
export interface Policy {
  mode: "normal" | "readonly";
  requireConfirmation: boolean;
  blockedPatterns: string[];
  /** Empty means that there is no allowlist. */
  allowedCommands: string[];
  trustedCommands: string[];
  /** Also allowed in readonly mode. */
  readonlyCommands: string[];
  /** Set for a network device, whose commands are lines of its CLI, and whose `remotePath` is empty. */
  device?: DeviceKind | undefined;
}

export interface Target extends Policy, DeploySettings {
  name: string;
  /** `localhost` for the local transport. An IPv6 address has no brackets. */
  host: string;
  user: string | undefined;
  port: number | undefined;
  /** Absolute. */
  sshKey: string | undefined;
  /** Absolute, `~`, or starting with `~/`; no trailing slash. Always absolute for the local transport. */
  remotePath: string;
  transport: TransportKind;
  exclude: string[];
  include: string[];
  /** Those of `exclude` that one command has added. What other commands sent of them is not forgotten. */
  passedOver?: string[];
  shared: string[];
  env: Record<string, string>;
  setup: string | undefined;
  logs: string[];
  database: DatabaseSettings | undefined;
  /** MCP calls a minute. */
  rateLimit?: number | undefined;
  /** Absolute. */
  auditLog: string;
}

export interface Project {
  name: string;
  /** Absolute, with symlinks resolved. */
  root: string;
  configPath: string;
  defaultTarget: string | undefined;
  targets: Map<string, Target>;
  /** Those under `targets:` with no settings, as when they are commented out. */
  emptyTargets: string[];
  groups: Map<string, string[]>;
}
