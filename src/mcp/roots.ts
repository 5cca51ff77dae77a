import { existsSync, realpathSync } from "node:fs";
import { isAbsolute } from "node:path";
import { fileURLToPath } from "node:url";
import { inputRequired } from "@modelcontextprotocol/server";
import type { Exchange } from "./exchange.ts";

const TIMEOUT_MS = 5000;

function pathOf(uri: string): string | undefined {
  try {
    return fileURLToPath(uri);
  } catch {
    return undefined;
  }
}

export function realFolders(paths: (string | undefined)[]): string[] {
  return paths.flatMap((path) =>
    path !== undefined && isAbsolute(path) && existsSync(path) ? realpathSync(path) : [],
  );
}

/** The folders that one client says it has open. */
export class Roots {
  private paths: (string | undefined)[] = [];
  private changes = 0;
  /** The count of changes at which `paths` was asked for. */
  private askedAt: number | undefined;

  /** With `isKept`, the client stays connected, and so can tell of a change. */
  constructor(private readonly isKept: boolean) {}

  changed(): void {
    this.changes++;
  }

  /** Costs a round trip to the client, unless it has promised to tell of changes and `fresh` is not set. */
  async list(exchange: Exchange, signal: AbortSignal, { fresh }: { fresh: boolean }): Promise<string[]> {
    const { roots } = exchange.capabilities;
    const isCurrent = this.isKept && roots?.listChanged && this.askedAt === this.changes;
    if (roots && (fresh || !isCurrent)) {
      const { changes } = this;
      const response = await exchange.request(inputRequired.listRoots(), TIMEOUT_MS, signal);
      if (response.kind === "roots")
        [this.paths, this.askedAt] = [response.roots.map(({ uri }) => pathOf(uri)), changes];
    }
    return realFolders(this.paths);
  }
}
