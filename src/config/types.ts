export type TransportKind = "auto" | "ssh2" | "openssh" | "local";

export type HealthCheck = { timeoutSeconds: number } & ({ url: string } | { command: string });

/** The settings that the gate reads. */
export interface Policy {
  mode: "normal" | "readonly";
  requireConfirmation: boolean;
  blockedPatterns: string[];
  /** Empty means that there is no allowlist. */
  allowedCommands: string[];
  trustedCommands: string[];
}

export interface Target extends Policy {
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
  shared: string[];
  env: Record<string, string>;
  setup: string | undefined;
  beforeRestart: string[];
  restartCmd: string | undefined;
  healthCheck: HealthCheck | undefined;
  rollbackOnFailure: boolean;
  logs: string[];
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
