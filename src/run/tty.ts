import { commandScript } from "../remote/command-script.ts";
import { auditCommand, refuseIfReadonly } from "../safety/permits.ts";
import type { Context } from "../transport/context.ts";
import type { RemoteProcess, TerminalSize } from "../transport/transport.ts";
import { commandFailure } from "./failure.ts";
import { admit, attend, type CommandOptions } from "./run.ts";

/** The user's terminal, as an operation sees it. */
export interface LocalTerminal {
  term: string;
  size(): TerminalSize;
  /** Hands every key and every change of size to the remote program. */
  attach(remote: Pick<RemoteProcess, "stdin" | "resize">): void;
  show(chunk: Uint8Array): void;
  /** Harmless without `attach`. */
  restore(): void;
}

/** As `run`, on a pseudo-terminal. The gate cannot see what is typed there. */
export async function runOnTerminal(
  context: Context,
  command: string,
  options: CommandOptions,
  terminal: LocalTerminal,
): Promise<void> {
  const { target, caller, transport } = context;
  // Pagers and viewers, which pass as read-only, run commands from a key press.
  refuseIfReadonly(context, "run --tty");
  const { permit, placed } = await admit(context, command, { ...options, hasTerminal: true }, true);
  // Attached only once connected, since connecting may ask for a password on this same terminal.
  const start = async (signal: AbortSignal): Promise<RemoteProcess> => {
    const pty = { ...terminal.size(), term: terminal.term };
    const remote = await transport.exec(commandScript(target, permit, placed), { signal, pty });
    terminal.attach(remote);
    return remote;
  };
  const onScreen: Context = { ...context, caller: { ...caller, output: async (_, chunk) => terminal.show(chunk) } };
  const exitCode = await auditCommand(context, permit, () =>
    attend(onScreen, placed, start).finally(() => terminal.restore()),
  );
  if (exitCode !== 0) throw await commandFailure(context, command, exitCode);
}
