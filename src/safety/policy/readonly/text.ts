import { awkParts, shellArguments } from "../../programs/interpreters.ts";
import type { Table } from "../../programs/table.ts";
import { ownArguments } from "../../programs/wrappers.ts";
import { tarArguments } from "../../programs/writers.ts";
import { SPLIT, startsUnknown } from "../../shell/marks.ts";
import { isAmong } from "../../shell/options.ts";
import { atMost, type Check, harmless, isSettled, only, without } from "./check.ts";

const TESTS_WITH_VALUE =
  /^-(i?(name|path|regex|wholename)|[acm](time|min)|newer\w*|size|user|group|type|perm|m\w+depth)$/;

/** The commands after `-exec` are judged by themselves, and the files of `-fprint` as writes. */
const find: Check = ({ args }) =>
  args.every((word, index) => {
    const isOpen = startsUnknown(word) || /^-.*[\ufdd0\ufdd3]/s.test(word);
    const isValue = TESTS_WITH_VALUE.test(args[index - 1] ?? "") && !TESTS_WITH_VALUE.test(args[index - 2] ?? "");
    return word !== "-delete" && !word.includes(SPLIT) && (!isOpen || isValue);
  });

function wrapperWith(options: string): Check {
  return (call) =>
    ownArguments(call)?.options.every(({ name }) => isAmong(name, options) || /^-\d$/.test(name)) === true;
}

/** The shell's own commands, and programs that read files or filter text. */
export const TEXT_PROGRAMS: Table<Check> = {
  ": true false echo printf test [ cd pushd popd dirs pwd exit return break continue": harmless,
  "shift wait sleep type help times let eval xargs": harmless,
  "read mapfile readarray unset tee": isSettled,
  export: only("-p"),
  "cat tac nl head tail wc cut paste join comm tr fold fmt expand unexpand rev column pr od hexdump strings": harmless,
  "grep egrep fgrep zgrep zegrep zcat bzcat bzgrep xzcat xzgrep diff cmp jq more": harmless,
  "zstdcat lz4cat": only("-q -f"),
  "ls dir vdir stat du df readlink realpath basename dirname namei pathchk getfacl lsattr getcap mountpoint": harmless,
  "md5sum sha1sum sha224sum sha256sum sha384sum sha512sum b2sum cksum sum shasum base32 zipinfo readelf ldd": harmless,
  "seq expr bc factor numfmt tsort yes cal which whereis locate plocate mlocate envsubst clear tput": harmless,
  set: ({ args }) => args.every((word) => /^([-+][euxvo]+|pipefail|errexit|nounset|xtrace)$/.test(word)),
  shopt: ({ operands }) => operands.every((word) => /^(dotglob|globstar|extglob)$/.test(word)),
  "alias umask": ({ args }) => /^(-[pS])?$/.test(args.join(" ")),
  "history jobs": ({ args }) => /^(-[lp]|\d+)?$/.test(args.join(" ")),
  ulimit: ({ operands }) => operands.length === 0,
  "sh bash dash ash"({ args }): boolean {
    const own = shellArguments(args);
    const areSettings = own.values("-o").every((name) => /^(pipefail|errexit|nounset)$/.test(name));
    const isPlain = areSettings && own.options.every(({ name }) => isAmong(name, "-c -e -u -x -l -o --version"));
    return isPlain && (own.has("-c") || own.operands.length === 0);
  },
  "env command builtin exec timeout nice stdbuf busybox watch": wrapperWith(
    "-i -u -0 -v -V -p -k -s -n -c -o -e -t -d -f --signal --kill-after --foreground --interval",
  ),
  // Their own subcommands, such as `join`, are not the programs of those names.
  "k3s microk8s": ({ args }) => /^(kubectl|crictl|ctr|helm)$/.test(args[0] ?? ""),
  time: wrapperWith("-p -v -f"),
  ionice: wrapperWith("-c -n"),
  find,
  sed: without("-i -I --in-place -f --file"),
  awk: (call) => only("-F -v -e --field-separator --assign --source")(call) && awkParts(call).programs.length > 0,
  sort: without("-o --output --compress-program"),
  uniq: atMost(1, isSettled),
  xxd: (call) =>
    atMost(1, only("-c -g -l -s -p -u -b -i -e -a"))(call) &&
    call.values("-c -g -l -s").every((size) => /^[+-]?\d\w*$/.test(size)),
  "shuf base64 iconv tree": without("-o -R --output"),
  "less zless": (call) =>
    only("-N -S -R -F -X -i -n")(call) && !call.operands.some((word) => /^\+(?![FG]$)/.test(word)),
  file: without("-C --compile"),
  rg: without("--pre --hostname-bin"),
  "fd fdfind": without("-x -X --exec --exec-batch"),
  yq: only(
    "-r -o -p -P -C -M -N -e -n -I -y -c -j --output-format --input-format --prettyPrint --raw-output --no-colors",
  ),
  "gzip gunzip bzip2 bunzip2 xz unxz zstd": (call) =>
    only("-c -d -l -t -v -q --stdout --decompress --list --test")(call) &&
    // Of `-t -d`, the last counts.
    call.has(call.has("-d --decompress") ? "-c --stdout" : "-c -l -t --stdout --list --test"),
  unzip: (call) => only("-l -t -p -v -q -Z")(call) && /^-q*[ltpvZ]/.test(call.args[0] ?? ""),
  tar(call): boolean {
    const own = tarArguments(call);
    const isPlain = own.options.every(({ name }) =>
      isAmong(name, "-t -f -v -z -j -J --list --file --gzip --wildcards"),
    );
    return (
      isSettled(call) &&
      isPlain &&
      own.has("-t --list") &&
      !own.values("-f --file").some((file) => /[:\ufdd0]/.test(file))
    );
  },
};
