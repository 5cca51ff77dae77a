import { type Script, sh } from "../base/shell.ts";
import { SET_APART } from "../jobs/runner.ts";
import { CLAIMS } from "../sync/remote/scripts/lock.ts";
import { KILL_GRACE_SECONDS } from "../transport/pool/supervisor.ts";

// When a client goes, its command's process group is ended. These run a script in a group of its own instead.

/**
 * `inner` writes its exit code to descriptor 3, and `wait` reads it. It travels in the environment, since other users can
 * read arguments.
 */
function apart(inner: Script, wait: Script): Script {
  return sh`${SET_APART}
export rb_apart=${inner.text}
{ (set_apart sh -c 'set -- "$rb_apart"; unset rb_apart; eval "set --; $1"') 3>&1 >&4 4>&- | { ${wait}; }; } 4>&1`;
}

/**
 * Runs `script` to its end whatever becomes of the client, since half a restart leaves nothing serving. Meanwhile it holds
 * a claim beside `lock`, so that the next deploy waits for it. Its output is dropped once nobody reads it.
 */
export function toTheEnd(script: Script, lock: string): Script {
  // Its leading dot keeps it from being taken for a claim.
  const groupFile = lock.replace(/[^/]*$/, ".group");
  const inner = sh`${CLAIMS}
born $$
claim=${lock.replace(/[^/]*$/, "")}$$-$born
cp ${lock} "$claim" && echo "$$" >${groupFile}
relay() { trap '' PIPE; exec tee /dev/null 2>/dev/null; }
{ { (${script}
) </dev/null 3>&-; code=$?; rm -f "$claim" ${groupFile}; echo "$code" >&3; } 2>&1 >&4 4>&- | relay >&2 4>&-; } 4>&1 | relay`;
  // The relays hold descriptor 3 until they have passed all on, or for good if something was left in the background.
  return apart(inner, sh`read -r code; timeout 0.2 cat >/dev/null 2>&1; exit "\${code:-143}"`);
}

/** Ends what `toTheEnd` is running for the session that holds `$lock`. */
export const END_EARLY: Script = sh`if read -r group <"$locks/.group"; then
  kill -TERM "-$group"; sleep ${KILL_GRACE_SECONDS}; kill -KILL "-$group"; rm -f "$locks/.group"
fi 2>/dev/null; :`;

/**
 * Runs `script`, and all that it starts, until stdin ends or `seconds` have passed, and returns once they are gone. It
 * returns before that only if the script fails.
 */
export function untilInputEnds(script: Script, seconds: number): Script {
  const inner = sh`exec 4<&0
(trap '' TERM; cat <&4; exec 3>&-; kill -TERM 0; sleep ${KILL_GRACE_SECONDS}; kill -KILL 0) >/dev/null 2>&1 &
(sleep ${Math.ceil(seconds)}; kill -KILL 0) >/dev/null 2>&1 3>&- 4<&- &
(${script}
) </dev/null 4<&- || { echo $? >&3; kill -KILL 0; }`;
  return apart(inner, sh`read -r code; exit "\${code:-0}"`);
}
