import { REMOTE_STATE, type Script, sh } from "../base/shell.ts";
import { OUTLIVE_CLIENT } from "../transport/pool/supervisor.ts";

/*
 * A file on the server that tells what became of one command, for a client whose connection was lost. Its first line
 * is the format and the shell's pid, and its second the exit code. Whoever creates it first decides whether the command
 * runs at all, so a request that is still on its way cannot start it after the client has looked.
 */

const OUTCOME_FORMAT = "remote-bridge-step-1";
const OUTCOMES: Script = sh`${REMOTE_STATE}/steps`;

export const MAKE_OUTCOMES: Script = sh`[ -d ${OUTCOMES} ] || (umask 077; mkdir -p ${OUTCOMES})`;

export const outcomeFile = (key: string): Script => sh`${OUTCOMES}/${key}`;

/** Holds the pid of a shell that waits for this outcome. See `turn.ts`. */
export const waiterFile = (key: string): Script => sh`${OUTCOMES}/${key}.next`;

export function createOutcome(key: string, firstLine: Script): Script {
  const create = sh`echo ${OUTCOME_FORMAT} ${firstLine} >${outcomeFile(key)}`;
  return sh`{ ${MAKE_OUTCOMES}; set -C; if ${create}; then set +C; else set +C; false; fi; } 2>/dev/null`;
}

/** URG means nothing to a process that has got the waiter's pid since. */
function endOutcome(key: string, code: Script): Script {
  const wake = sh`read -r rb_waiter <${waiterFile(key)} && kill -URG "$rb_waiter"`;
  return sh`{ echo ${code} >>${outcomeFile(key)}; ${wake}; } 2>/dev/null`;
}

/** Stands for work that has succeeded and has no outcome file of its own. Never fails. */
export function noteSuccess(key: string): Script {
  return sh`${createOutcome(key, sh`$$`)} && ${endOutcome(key, sh`0`)} || :`;
}

/** Lets `script` outlive its client for a while. Where the file cannot be written, as on a full disk, it still runs. */
export function withOutcomeFile(key: string, script: Script): Script {
  // One step in sixteen pays for the process that clears old files away.
  const prune = key.startsWith("0") ? sh`find ${OUTCOMES} -type f -mtime +1 -exec rm -f {} + 2>/dev/null` : [];
  return sh`${createOutcome(key, sh`$$`)} || [ ! -s ${outcomeFile(key)} ] || exit 1
${OUTLIVE_CLIENT}; ${prune}
(${script}
); set -- $?
${endOutcome(key, sh`"$1"`)}; exit "$1"`;
}

/** The code of the error for a command that a lost connection kept from starting. It may be sent again. */
export const NOT_STARTED = "not_started";
