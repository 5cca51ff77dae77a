import type { Call } from "../shell/call.ts";
import { filesUnder, GLOB, hasUnknown, isLiteral, TAME, UNKNOWN } from "../shell/marks.ts";
import { Arguments, isAmong } from "../shell/options.ts";
import type { Stream } from "../shell/reading.ts";
import { joined } from "../shell/streams.ts";
import { dockerCall } from "./containers.ts";
import { searchRoots } from "./launchers.ts";
import { entryOf, type Table } from "./table.ts";

const DOWNLOADERS = "curl wget fetch http https xh aria2c nc ncat netcat socat lynx";

function unescaped(text: string): string {
  return text.replace(/\\(x[\da-fA-F]{1,2}|.)/gs, (whole, code: string) => {
    if (code.length > 1) return String.fromCharCode(Number.parseInt(code.slice(1), 16));
    // Shells differ on the rest, octal codes among them.
    return { n: "\n", t: "\t", "\\": "\\" }[code] ?? (/[0-7abcefruUv]/.test(code) ? UNKNOWN : whole);
  });
}

function echoed({ args }: Call): string {
  const first = args.findIndex((word) => !/^-[neE]+$/.test(word));
  const flags = args.slice(0, first < 0 ? undefined : first).join("");
  const text = first < 0 ? "" : args.slice(first).join(" ");
  const ending = flags.includes("n") ? "" : "\n";
  if (flags.includes("e") && !flags.includes("E")) return unescaped(text) + ending;
  // Without `-e`, some shells decode escapes and some do not.
  return (unescaped(text) === text ? text : `${text}\n${unescaped(text)}${UNKNOWN}`) + ending;
}

function formatted({ args }: Call): string {
  const [format = "", ...values] = args[0] === "--" ? args.slice(1) : args;
  if (format.startsWith("-v") || format.length * values.length > 100_000) return UNKNOWN;
  let text = "";
  let left: number;
  do {
    left = values.length;
    text += unescaped(format).replace(/%(%|[^a-zA-Z]{0,9}[a-zA-Z])/g, (_, directive) => {
      const value = directive === "%" ? "%" : (values.shift() ?? "");
      return directive === "s" || directive === "%" ? value : UNKNOWN;
    });
  } while (values.length > 0 && values.length < left);
  return text;
}

/** A number or a name, unless the arguments could put other text into it. */
function tameWith(pattern: RegExp): (call: Call) => string {
  return ({ args }) => (args.every((word) => pattern.test(word)) ? `${TAME}\n` : UNKNOWN);
}

function listed(paths: string[]): string {
  return paths.map((path) => `${filesUnder(path)}\n`).join("");
}

const PRINTERS: Table<(call: Call) => string> = {
  echo: echoed,
  printf: formatted,
  ": true false": () => "",
  pwd: () => ".\n",
  hostname: tameWith(/^(-[sfdiI]|--(short|fqdn))$/),
  "nproc whoami id uname pgrep pidof seq arch": tameWith(/^(-[a-eg-rt-zA-Z]+|--all|\w+)$/),
  rpm: tameWith(/^(-E|--eval|%\{?(rhel|fedora|_arch)\}?)$/),
  wc: tameWith(/^-[lwcm]$/),
  date: tameWith(/^(-u|-I\w*|\+%[abdeHjmMNsSyYzFT](%[abdeHjmMNsSyYzFT]|[:._TZ-])*)$/),
  stat: ({ args }) => (args.length === 3 && args[0] === "-c" && /^%[sXYZ]$/.test(args[1] ?? "") ? TAME : UNKNOWN),
  mktemp: (call) => (call.args.every((word) => word === "-d") ? `/tmp/${TAME}\n` : UNKNOWN),
  which: ({ args }) => (args.length === 1 && /^\w+$/.test(args[0] ?? "") ? `/usr/bin/${args[0]}\n` : UNKNOWN),
  find: (call) =>
    call.args.some((word) => /^-(f?printf|f?ls|exec|ok)/.test(word)) ? UNKNOWN : listed(searchRoots(call)),
  ls: ({ options, operands }) =>
    options.every(({ name }) => isAmong(name, "-1 -d -t -r")) && !operands.some(hasUnknown)
      ? `${operands.every((path) => path.includes(GLOB)) ? operands.join("\n") : ""}\n${listed(["."])}`.trimStart()
      : UNKNOWN,
  kubectl: (call) =>
    call.operands[0] === "get" &&
    /^(pods?|po|nodes?|no)$/.test(call.operands[1] ?? "") &&
    call.options.every(({ name }) => isAmong(name, "-n -l -o --namespace --selector --output")) &&
    !call.args.some(hasUnknown) &&
    /^=?(name|jsonpath=\{\.items\[\d\]\.metadata\.name\})$/.test(call.values("-o --output").join())
      ? `${TAME}\n`
      : UNKNOWN,
  "docker docker-compose"({ program, args }): string {
    const { verb, rest } = dockerCall(program, args);
    const { options } = new Arguments(rest, { valued: "-f -n --filter" });
    const isPlain = options.every(({ name }) => isAmong(name, "-q -a -l -f -n --quiet --all --latest --filter"));
    // Of several containers, the second would be taken for the command, and no program has such a name.
    return verb === "ps" && isPlain && !args.some(hasUnknown) && options.some(({ name }) => isAmong(name, "-q --quiet"))
      ? `${TAME}\n`
      : UNKNOWN;
  },
  "grep rg": (call) =>
    call.hasExactly("-l") && call.operands.length > 1 && call.operands.every(isLiteral)
      ? listed(call.operands.slice(1))
      : UNKNOWN,
};

const FILTERS = "cat tac sort uniq head tail cut paste rev nl column fold fmt expand base64 iconv shuf gzip xz zstd";
const PATTERN_FIRST = "sed awk grep egrep fgrep rg jq yq";
const NAMES_ONLY = "echo printf ls find du stat touch tee sponge chmod mkdir basename dirname realpath curl wget git";

/** The operands that are probably files to read. For most programs, only the look of a word tells. */
export function inputsOf(call: Call): string[] {
  const { program, operands } = call;
  if (isAmong(program, FILTERS)) return operands;
  if (isAmong(program, PATTERN_FIRST)) return operands.slice(call.has("-e -f") && program !== "jq" ? 0 : 1);
  // What a wrapper runs is looked at by itself.
  if (isAmong(program, NAMES_ONLY) || isAmong(program, "sudo docker docker-compose kubectl ssh")) return [];
  return operands.filter((word) => /\.[a-z]\w*$/i.test(word) && !/\.(com|org|net|io)$/.test(word));
}

/** What a program prints, as far as its arguments tell. `read` gives a file's content, and stdin's for `-`. */
export function outputOf(call: Call, read: (path: string) => Stream): Stream {
  const { program, operands, options } = call;
  if (isAmong(program, DOWNLOADERS)) return { text: UNKNOWN, downloaded: true };
  const printer = entryOf(PRINTERS, program);
  if (printer) return { text: printer(call) };
  if (program === "tee") return { ...read("-") };
  if (isAmong(program, "head tail") && /^(-n ?|-)1$/.test(call.args.join(" ")) && read("-").text === `${TAME}\n`)
    return { ...read("-") };
  if (program !== "cat") return { text: UNKNOWN, downloaded: read("-").downloaded === true };
  const parts = (operands.length > 0 ? operands : ["-"]).map(read);
  // With no input in sight, `cat > file` is still no way to empty a file.
  const isKnown = options.length === 0 && (operands.length > 0 || parts[0]?.text !== "");
  return isKnown ? joined(parts) : { text: UNKNOWN, downloaded: parts.some(({ downloaded }) => downloaded) };
}
