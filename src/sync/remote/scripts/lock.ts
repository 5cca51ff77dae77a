import { hostname, userInfo } from "node:os";
import { type Script, sh } from "../../../base/shell.ts";
import { STORE_VERSION } from "../../store/ledger/format.ts";

export const HEARTBEAT_MS = 15_000;
const POLL_MS = 200;
/** A server can take hours to notice a link that died in silence, so a holder that stops beating loses the lock. */
const SILENCE_MS = 90_000;

export function whoAmI(): string {
  return `${process.env.USER || process.env.USERNAME || userInfo().username}@${hostname()}`;
}

/**
 * A claim is a file in `$locks`, named for a process and its start time, so it is void once that process is gone,
 * however it went. `rival` finds a live claim other than `$lock`, and sets `$claim`, `$holder` and `$beats`.
 */
export const CLAIMS: Script = sh`born() {
  born=
  if [ -r /proc/self/stat ]; then
    { read -r line <"/proc/$1/stat"; } 2>/dev/null || return 0
    set -- \${line##*") "}
    [ "$1" = Z ] || born=\${20}
  else
    born=$(LC_ALL=C TZ=UTC ps -o lstart= -p "$1" | tr -cd 0-9)
  fi
}
rival() {
  for claim in "$locks"/*; do
    [ -f "$claim" ] && [ "$claim" != "$lock" ] || continue
    name=\${claim##*/}
    born "\${name%-*}"
    if [ -n "$born" ] && [ "$born" = "\${name#*-}" ]; then
      holder= beats=
      { read -r format holder; read -r beats; } 2>/dev/null <"$claim"
      return 0
    fi
    [ -z "$lock" ] || rm -f "$claim"
  done
  return 1
}`;

/**
 * Waits for the lock, replying `waiting` with its holder meanwhile. Whoever claims and then sees no rival has it: of
 * two at once, at least one sees the other. So no lock is ever broken, and `flock` is not needed.
 */
export function lockScript(holder: string, silenceMs = SILENCE_MS): Script {
  return sh`${CLAIMS}
[ -d "$locks" ] || (umask 077 && mkdir -p "$locks") || exit 1
born $$
lock=$locks/$$-$born heard= silent=0
while :; do
  if ! rival; then
    printf '%s %s\n' ${STORE_VERSION} ${holder} >"$lock" || exit 1
    rival || break
    rm -f "$lock"
    sleep "0.0$(($$ % 9 + 1))" 2>/dev/null || sleep $(($$ % 2))
    continue
  fi
  [ "$heard" = "$claim$beats" ] || heard=$claim$beats silent=0
  [ "$silent" -lt ${silenceMs} ] || rm -f "$claim"
  waited=1
  printf %s "$holder"
  reply waiting
  sleep ${POLL_MS / 1000} 2>/dev/null || sleep 1
  silent=$((silent + ${POLL_MS}))
done`;
}

export function heartbeatScript(lock: string): Script {
  return sh`[ ! -s ${lock} ] || printf . >>${lock}`;
}

/** Goes before every write, for a holder that was silent for too long. */
export const STILL_LOCKED: Script = sh`[ -s "$lock" ] || { echo 'the lock was lost while the connection was silent' >&2; exit 1; }`;
