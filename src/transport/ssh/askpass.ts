import { accessSync, constants, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { sh } from "../../base/shell.ts";
import { ignore } from "../../base/waiting.ts";
import { type Environment, workFolder } from "../destination.ts";
import { Link } from "../link.ts";
import { asksForPassword, type Login, type SecretRequest } from "../login.ts";
import { scratchFolder, selfCommand } from "../runtime.ts";
import type { Hop } from "../ssh-config/route.ts";
import { loginFailed } from "./failures.ts";
import { confirmNewHost, unknownKeyError } from "./host-key.ts";

interface Prompt {
  text: string;
  /** `SSH_ASKPASS_PROMPT`: `none` for a notice, such as to touch a FIDO key. */
  style: string | undefined;
}

type Reply = { answer?: string | undefined };

/** The program that `ssh` starts. It gives the answer to print. */
export async function relayPrompt(socket: string, prompt: Prompt): Promise<string | undefined> {
  const link = await Link.connect<Reply, Prompt>(socket);
  if (!link) return undefined;
  link.send(prompt);
  return Promise.race([new Promise<Reply>((resolve) => link.onMessage(resolve)), link.closed]).then(
    (reply) => reply?.answer,
  );
}

/** Leads the questions of an `ssh` program, which has no terminal here, to the calling process. */
export class Askpass {
  /** For the program's environment. */
  readonly env: Environment;
  readonly unanswered = new Set<SecretRequest["kind"]>();
  private readonly failure = Promise.withResolvers<never>();
  /** Rejects when the program must be stopped: left alone, it would try empty passwords. */
  readonly failed = this.failure.promise;
  private readonly folders: string[];
  private readonly listener: { stop(): void };
  private readonly asked = new Set<string>();

  constructor(
    private readonly hop: Hop,
    private readonly login: Login,
    /** Those that the program logs in to, where that is known. */
    private readonly hops: Hop[] = [],
  ) {
    const { env } = hop.settings;
    const folder = scratchFolder(env);
    const socket = join(folder, "ask");
    this.folders = [folder];
    this.failed.catch(ignore);
    this.listener = Link.listen<Prompt, Reply>(socket, (link) =>
      link.onMessage((prompt) => this.answer(prompt).then((answer) => link.send({ answer }), this.failure.reject)),
    );
    const writeProgram = (place: string): string => {
      const path = join(place, "askpass");
      const text = sh`exec ${selfCommand("internal-askpass", socket)} "prompt:$1"`.text;
      writeFileSync(path, `#!/bin/sh\n${text}\n`, { mode: 0o700 });
      accessSync(path, constants.X_OK);
      return path;
    };
    let program: string;
    try {
      program = writeProgram(folder);
    } catch {
      // Temporary folders are often mounted noexec.
      const elsewhere = mkdtempSync(join(workFolder(env), ".remote-bridge-ssh-"));
      this.folders.push(elsewhere);
      program = writeProgram(elsewhere);
    }
    // Before OpenSSH 8.4, only DISPLAY turns SSH_ASKPASS on.
    this.env = { SSH_ASKPASS: program, SSH_ASKPASS_REQUIRE: "force", DISPLAY: env.DISPLAY || "none" };
  }

  close(): void {
    this.listener.stop();
    for (const folder of this.folders) rmSync(folder, { recursive: true, force: true });
  }

  private async answer({ text, style }: Prompt): Promise<string | undefined> {
    if (style === "none") return void this.login.emit({ type: "note", message: text });
    // A server's own prompts start with "(user@host)", and so cannot pose as one of these.
    if (/^(The authenticity of host|Warning: the \S+ host key)/.test(text)) return this.answerHostKey(text);
    const isPassphrase = text.startsWith("Enter passphrase for");
    const kind = isPassphrase ? "passphrase" : asksForPassword(text) ? "password" : "answer";
    // One password has two wordings, for the two methods that ask for it.
    const subject = kind === "password" ? (/[^\s(]+@[^\s)']+/.exec(text)?.[0] ?? text) : text;
    const again = this.asked.has(subject);
    this.asked.add(subject);
    const reply = await this.login.secret({ kind, prompt: text, again, account: this.accountAsking(text) });
    if (reply === undefined && !again) this.unanswered.add(kind);
    if (reply !== undefined || isPassphrase) return reply;
    const problem = again ? "the password: not accepted" : `the server asked: ${text.trim()}`;
    throw loginFailed(this.hop, `\n  ${problem}`, this.unanswered);
  }

  /** `ssh` starts the prompt with the user and the host. It leaves out the port, so two hops may look alike. */
  private accountAsking(text: string): string | undefined {
    const asking = this.hops.filter(({ settings }) => {
      const name = `${settings.user}@${settings.text("hostkeyalias") ?? settings.hostname}`.toLowerCase();
      return [`${name}'s password`, `(${name}) `].some((start) => text.toLowerCase().startsWith(start));
    });
    return asking.length === 1 ? asking[0]?.server : undefined;
  }

  private async answerHostKey(text: string): Promise<string> {
    const name = /'([^' ]+)/.exec(text)?.[1] ?? this.hop.settings.hostname;
    const [, type = "", offered] = /(\S+) key fingerprint is:? (\S+?)\.?$/m.exec(text) ?? [];
    // No fingerprint: the key differs from the one on record for the host's address.
    if (offered === undefined) return "no";
    if (await confirmNewHost(name, type, offered, this.login)) return "yes";
    throw unknownKeyError(name, offered, false);
  }
}
