import { BridgeError, EXIT } from "../base/errors.ts";
import { remotePath, sh } from "../base/shell.ts";
import type { Target } from "../config/types.ts";
import { type Judgement, judge, judgeInput, quoted, readCommand, VERDICTS } from "../safety/gate.ts";
import type { Typing } from "../safety/permits.ts";
import { inputLanguages } from "../safety/policy/input.ts";
import { PastLimit } from "../safety/shell/limits.ts";
import type { Language } from "../safety/shell/reading.ts";
import { isCharacter, leavesText, shownKeys } from "./keys.ts";
import { NOT_ECHOED, type Situation } from "./protocol.ts";

/** Programs that run commands from a key press, or hand their input to a program out of sight. */
const OPAQUE =
  /^(n?vim?(\.\w+)?|view|ex|ed|nano|pico|emacs.*|mc|less|more|most|pager|man|[ah]?top|gdb|s?ftp|ssh|mosh.*|telnet|nc|socat|tmux.*|screen|script|expect)$/;
/** After these, the shell may run something other than the line that it is given. */
const REWIRING = /^(bind|fc|alias|enable|stty)$/;
const PROMPT_VARIABLES = /^(PS[0-4]|PROMPT_COMMAND)$/;

const SIGNALS = /^C-[cz\\]$/;
const AT_PROMPT = /^(C-[cdl]|Enter)$/;
const BROWSING = /^(Up|Down|Left|Right|Home|End|PageUp|PageDown|Space|Escape|C-l|q)$/;

const INCOMPLETE = "the line is not complete, and the next one could make it anything";
const UNREAD = "the program has not read the earlier input, which this could join";

function needsYes(reason: string): Judgement {
  return { verdict: "confirm", rules: ["terminal_input"], reasons: [reason] };
}

function strictest(...given: (Judgement | false | undefined)[]): Judgement {
  const all = given.filter((each) => !!each);
  const verdict = VERDICTS.find((name) => all.some((each) => each.verdict === name)) ?? "allow";
  const deciding = all.filter((each) => each.verdict === verdict);
  const merged = (key: "rules" | "reasons"): string[] => [...new Set(deciding.flatMap((each) => each[key]))];
  return { verdict, rules: merged("rules"), reasons: merged("reasons") } as Judgement;
}

function notReady(message: string, hint: string): BridgeError {
  return new BridgeError(`${message} Nothing was sent.`, { code: "terminal_not_ready", hint, exitCode: EXIT.refused });
}

/** The commands that may read the input: those in the foreground now, and all of the line that started them. */
function readersOf({ programs = [], startedBy, cwd }: Situation): string[] {
  const running = programs.map((words) => sh`cd ${remotePath(cwd)} && ${words}`.text);
  return startedBy === undefined ? running : [...running, startedBy];
}

function languagesOf(situation: Situation, target: Target): Language[] {
  return readersOf(situation).flatMap((reader) => {
    try {
      return inputLanguages(readCommand(reader, target, { unseenInput: true }));
    } catch (error) {
      if (error instanceof PastLimit) return ["shell"];
      throw error;
    }
  });
}

function programName({ programs, startedBy }: Situation): string {
  const command = programs?.at(-1)?.join(" ") ?? startedBy;
  return command === undefined ? "a program" : quoted(command);
}

/** Why the gate cannot tell what input would do there. */
function whyOpaque(situation: Situation): string | undefined {
  const { programs, startedBy, fullScreen } = situation;
  if (!programs || (programs.length === 0 && startedBy === undefined)) return "it is not known which program reads it";
  const isOpaque = fullScreen || programs.some(([name = ""]) => OPAQUE.test(name.replace(/.*\//, "")));
  return isOpaque ? `what ${programName(situation)} does with it cannot be judged` : undefined;
}

function rewires(line: string, target: Target): Judgement | undefined {
  const { commands, assigned } = readCommand(line, target, {});
  const does =
    commands.some(({ call }) => REWIRING.test(call.program)) ||
    [...assigned].some((name) => PROMPT_VARIABLES.test(name));
  return does ? needsYes("it changes how the shell reads later lines, or repeats an earlier one") : undefined;
}

function circumstancesOf(line: string, { cwd, assigned, at }: Situation): Typing["circumstances"] {
  // The human may have set any variable.
  const named = line.match(/(?<=\$\{?)[A-Za-z_]\w*/g) ?? [];
  return { cwd, remembered: [...new Set([...assigned, ...named])], unseenInput: at === "program" };
}

function lineAtPrompt(name: string, line: string, situation: Situation, target: Target): Typing {
  const { cwd } = situation;
  return {
    title: `Run this command in terminal ${name}${cwd === "." ? "" : `, in ${cwd}`}?`,
    circumstances: circumstancesOf(line, situation),
    details: { terminal: name, cwd: cwd === "." ? undefined : cwd },
    amend: (asCommand) =>
      strictest(
        asCommand,
        asCommand.verdict !== "blocked" && rewires(line, target),
        line.endsWith("\\") && needsYes(INCOMPLETE),
      ),
  };
}

/** Whether the shell would run nothing of it: it cannot parse an apostrophe or most code, and has no program `6*7`. */
function isInert(line: string, { rules }: Judgement): boolean {
  const isDoubt = (rule: string): boolean =>
    rule === "unparsable" || (rule === "unknown_program" && !/[$`]/.test(line));
  return (rules.includes("unparsable") && rules.every(isDoubt)) || /^\d[\d .*+-]*$/.test(line);
}

/** A program that does not read the line leaves it to the shell. Two such lines could make one command there. */
function ifLeftToShell(
  line: string,
  asCommand: Judgement,
  situation: Situation,
  target: Target,
): Judgement | undefined {
  const { hasUnreadInput } = situation;
  if (asCommand.verdict === "blocked") return asCommand;
  if (hasUnreadInput) return strictest(asCommand, needsYes(UNREAD));
  if (hasUnreadInput === undefined && line.endsWith("\\")) return strictest(asCommand, needsYes(INCOMPLETE));
  if (hasUnreadInput === false && isInert(line, asCommand)) return undefined;
  const judgement = strictest(asCommand, rewires(line, target));
  if (judgement.verdict !== "confirm" || judgement.rules.join() === "require_confirmation") return judgement;
  return { ...judgement, reasons: [...judgement.reasons, "a line that the program does not read is run by the shell"] };
}

function lineForProgram(name: string, line: string, situation: Situation, target: Target): Typing {
  const { echo, asksForSecret, unfinished } = situation;
  const opaque = whyOpaque(situation);
  if (unfinished === "human" && !opaque) {
    throw notReady(`The user has left half-typed text in terminal ${name}.`, "Ask them to finish or clear it.");
  }
  const languages = languagesOf(situation, target);
  // An interpreter turns the terminal's echo off only to do the echoing itself.
  const isHidden = echo === "off" || (echo === "raw" && (asksForSecret || languages.length === 0));
  const program = programName(situation);
  return {
    title: `Type this into ${program} in terminal ${name}?`,
    circumstances: circumstancesOf(line, situation),
    details: { terminal: name, input_to: program.slice(1, -1), ...(isHidden && { command: NOT_ECHOED }) },
    amend(asCommand, sources): Judgement {
      const judgement = strictest(
        ...readersOf(situation).map((reader) => judgeInput(reader, line, target, sources)),
        ifLeftToShell(line, asCommand, situation, target),
        opaque !== undefined && needsYes(opaque),
        !opaque && unfinished && needsYes("it would join keys that were pressed before"),
        languages.includes("shell") && /![^\s=]|^\^/.test(line) && needsYes("a shell may fill it in from its history"),
      );
      // Reasons go into the audit log, and may quote the line.
      const withheld = (reason: string): string => (reason === opaque ? reason : reason.replace(/`.*`/s, "it"));
      return isHidden ? { ...judgement, reasons: judgement.reasons.map(withheld) } : judgement;
    },
  };
}

/** How to judge a line that is followed by Enter. Throws where it could join other text. */
export function lineTyping(name: string, line: string, situation: Situation, target: Target): Typing {
  if (situation.at === "program") return lineForProgram(name, line, situation, target);
  if (situation.at === "prompt" && !situation.unfinished) return lineAtPrompt(name, line, situation, target);
  const what = situation.at === "prompt" ? "holds other text" : "waits for the rest of a command";
  const hint = "Look at the screen. Unless that text is the user's, send the key C-c, which gives an empty prompt.";
  throw notReady(`The prompt of terminal ${name} ${what}, which the line would join.`, hint);
}

function doubtAboutKeys(keys: string[], situation: Situation, target: Target): string | undefined {
  const opaque = whyOpaque(situation);
  const executes = languagesOf(situation, target).length > 0;
  let hasText = situation.unfinished !== undefined;
  for (const key of keys.filter((each) => !SIGNALS.test(each))) {
    const enters = key === "Enter" || key === "C-d";
    if (opaque && !BROWSING.test(key)) return opaque;
    if (enters && situation.hasUnreadInput) return UNREAD;
    if (enters && hasText) return "it enters text that the gate has not seen";
    if (!opaque && !enters && leavesText(key) && (executes || key.startsWith("C-"))) {
      return `what ${programName(situation)} does with it cannot be judged`;
    }
    hasText ||= leavesText(key);
  }
  return undefined;
}

/** How to judge keys. At the shell's prompt, none may build or enter a command. */
export function keysTyping(name: string, keys: string[], situation: Situation, target: Target): Typing {
  const { at, unfinished, echo } = situation;
  if (at !== "program") {
    const allowed = at === "prompt" && !unfinished ? AT_PROMPT : /^C-[cl]$/;
    const refused = keys.find((key) => !allowed.test(key));
    const hint = "Send a command as one whole line. The key C-c gives an empty prompt.";
    if (refused) throw notReady(`At the shell's prompt, the key ${refused} could lead to a command unjudged.`, hint);
  }
  const doubt = at === "program" ? doubtAboutKeys(keys, situation, target) : undefined;
  return {
    title: `Press these keys in ${at === "program" ? `${programName(situation)} in ` : ""}terminal ${name}?`,
    circumstances: {},
    details: { terminal: name, command: `[keys] ${shownKeys(keys, echo === "on")}` },
    amend: () =>
      strictest(
        judge("", target),
        judgeInput(":", keys.filter(isCharacter).join(""), target),
        doubt !== undefined && needsYes(doubt),
      ),
  };
}
