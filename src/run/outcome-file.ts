import { REMOTE_STATE, type Script, sh } from "../base/shell.ts";
import { OUTLIVE_CLIENT } from "../transport/pool/supervisor.ts";

/*
 * A file on the server that tells what became of one command, for a client whose connection was lost. Its first line
 * is the format and the shell's pid, and its second the exit code. Whoever creates it first decides whether the command
 * runs at all, so a request that is still on its way cannot start it after the client has looked.
 */

export const OUTCOME_FORMAT = "remote-bridge-step-1";
export const OUTCOMES: Script = sh`${REMOTE_STATE}/steps`;

export function createOutcome(key: string, firstLine: Script): Script {
  return sh`{ [ -d ${OUTCOMES} ] || (umask 077; mkdir -p ${OUTCOMES}); (set -C; echo ${OUTCOME_FORMAT} ${firstLine} >${OUTCOMES}/${key}); } 2>/dev/null`;
}

/** Lets `script` outlive its client for a while. Where the file cannot be written, as on a full disk, it still runs. */
export function withOutcomeFile(key: string, script: Script): Script {
  const file = sh`${OUTCOMES}/${key}`;
  // One step in sixteen pays for the process that clears old files away.
  const prune = key.startsWith("0") ? sh`find ${OUTCOMES} -type f -mtime +1 -exec rm -f {} + 2>/dev/null` : [];
  return sh`${createOutcome(key, sh`$$`)} || [ ! -s ${file} ] || exit 1
${OUTLIVE_CLIENT}; ${prune}
(${script}
); set -- $?
{ echo "$1" >>${file}; } 2>/dev/null; exit "$1"`;
}

/** The code of the error for a command that a lost connection kept from starting. It may be sent again. */
export const NOT_STARTED = "not_started";
