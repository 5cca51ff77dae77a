import { BridgeError, EXIT } from "../base/errors.ts";

export function connectionError(code: string, message: string, hint: string): BridgeError {
  return new BridgeError(message, { code, hint, exitCode: EXIT.connection });
}

/** For a script that was sent. Such a script is never sent again. */
export function connectionLost(server: string): BridgeError {
  return connectionError(
    "connection_lost",
    `The connection to ${server} was lost. The command may have run, in part or in full: its outcome is unknown.`,
    "Check on the server what was done before you run it again. The next call reconnects.",
  );
}

export const NO_ROOM = "no_room";

/** See `ExecOptions.isEarly`. */
export function noRoom(): BridgeError {
  return connectionError(NO_ROOM, "The connection has no channel to spare.", "Run it again.");
}

/** The end of what a program printed, as a block to append to a message. */
export function lastWords(output: string): string {
  const lines = output.split(/[\r\n]+/).filter((line) => line.trim() !== "");
  return lines
    .slice(-6)
    .map((line) => `\n  ${line.slice(0, 300)}`)
    .join("");
}

export function forwardFailed(server: string, host: string, port: number, reason: string): BridgeError {
  return new BridgeError(`Could not reach ${host} port ${port} from ${server}: ${reason}`, {
    code: "forward_failed",
    hint: "Check that something listens there, and that the server's sshd_config has AllowTcpForwarding on.",
  });
}

export function listenFailed(server: string, port: number): BridgeError {
  return new BridgeError(`${server} refuses to listen on ${port === 0 ? "a port" : `port ${port}`}.`, {
    code: "listen_failed",
    hint: "The port may be in use, or below 1024: choose another, or 0. Otherwise check AllowTcpForwarding and PermitListen in sshd_config.",
  });
}

export function noTerminal(server: string): BridgeError {
  return new BridgeError(`${server} refuses to open a terminal.`, {
    code: "no_terminal",
    hint: "Run the command without one, or check PermitTTY in sshd_config and the key's options in authorized_keys.",
  });
}

export function deviceRefusal({ name }: { name: string }): BridgeError {
  return new BridgeError(`${name} is a network device, which has no shell and no files for remote-bridge to use.`, {
    code: "device_unsupported",
    hint: "Only plain commands work there, such as: remote-bridge run 'show version'",
    exitCode: EXIT.usage,
  });
}
