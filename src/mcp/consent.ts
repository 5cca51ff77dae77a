import type { Answer, Human, Question } from "../base/caller.ts";
import { messageOf } from "../base/errors.ts";
import type { Project, Target } from "../config/types.ts";
import { listTargets } from "../inspect/targets.ts";
import { APPROVAL_LIFETIME_MS, type ApprovalScope, claimApproval, fileRequest, identity } from "../safety/approvals.ts";
import type { Exchange } from "./exchange.ts";
import { formFor } from "./form.ts";
import type { TimeLimit } from "./time-limit.ts";
import type { Tool } from "./tool.ts";

const UNANSWERED: Answer = { choice: "no", by: undefined };

/** A target's settings in 1.0.0, in the order in which its requests digest them. */
const FIRST_SETTINGS = (
  "name host user port sshKey remotePath transport exclude include env setup beforeRestart restartCmd healthCheck " +
  "rollbackOnFailure logs mode requireConfirmation blockedPatterns allowedCommands trustedCommands auditLog"
).split(" ");

/** A later setting counts only where it is set, so that a waiting request outlasts an upgrade. */
function settingsOf(target: Target): Record<string, unknown> {
  const isSet = (value: unknown): boolean => (Array.isArray(value) ? value.length > 0 : value !== false);
  const used = Object.entries(target).filter(([name, value]) => FIRST_SETTINGS.includes(name) || isSet(value));
  // `stable_for` has a default, and changes nothing that a yes is about.
  const healthCheck = target.healthCheck && { ...target.healthCheck, stableSeconds: undefined };
  return { ...Object.fromEntries([...FIRST_SETTINGS.map((name) => [name, undefined]), ...used]), healthCheck };
}

/** Binds a yes to this tool, these arguments and this config. Naming the default target is the same as not. */
export function approvalScope(
  tool: Tool,
  { target, ...args }: Record<string, unknown>,
  project: Project,
): ApprovalScope {
  const bound = Object.entries(args).filter(([name]) => !tool.incidental?.includes(name));
  const shown = bound.filter(([name, value]) => tool.shown?.includes(name) && value !== false);
  const targets = [...project.targets].map(([name, each]) => [name, settingsOf(each)]);
  const config = [project.configPath, targets, [...project.groups]];
  return {
    project: project.root,
    call: [tool.name, ...shown.map(([name, value]) => `${name}=${JSON.stringify(value)}`)].join(" "),
    digest: Bun.SHA256.hash(JSON.stringify([target ?? listTargets(project).default, bound, config]), "hex"),
  };
}

/** The human behind one tool call: reached through the client's form, or else through `remote-bridge approve`. */
export class Consent implements Human {
  /** What an approval from the terminal covers. Each question in it is answered once. */
  private approved: Question[] | undefined;
  private readonly granted: Question[] = [];
  private readonly open: Question[] = [];
  private wasSkipped = false;
  private turn: Promise<unknown> = Promise.resolve();

  constructor(
    /** Worked out only if something is asked. */
    private readonly scope: () => ApprovalScope,
    private readonly exchange: Exchange,
    private readonly limit: TimeLimit,
    private readonly signal: AbortSignal,
  ) {}

  ask(question: Question): Promise<Answer> {
    const answer = this.turn.then(async () => {
      const given = this.fromTerminal(question) ?? (await this.limit.during(() => this.fromClient(question)));
      this.signal.throwIfAborted();
      if (given.choice !== "yes") this.open.push(question);
      // An accepted host key is on record from now on. The other questions come again when the call is repeated.
      else if (question.kind !== "host_key") this.granted.push(question);
      return given;
    });
    this.turn = answer.catch(() => {});
    return answer;
  }

  /** A password must not pass through a client, which may log it or show it to the model. */
  async input(): Promise<undefined> {}

  /** If a question got no yes: files the request, and says how to get one. */
  nextStep(): string | undefined {
    if (this.open.length === 0) return undefined;
    let id: string;
    try {
      id = fileRequest(this.scope(), this.exchange.client, [...this.granted, ...this.open]);
    } catch (error) {
      return `This needs a yes from the user, but the request could not be stored (${messageOf(error)}). Ask the user to do it with the remote-bridge command in their own terminal.`;
    }
    return [
      this.wasSkipped
        ? "The answer in the client was skip. Do not retry or work around it. If the user does want it, they can type this in their own terminal:"
        : "This needs a yes from the user, and none has arrived. No argument can give it. Ask the user to type this in their own terminal:",
      `  remote-bridge approve ${id}`,
      "They can also answer it on the page that `remote-bridge ui` opens for them. Run neither yourself.",
      "After that, the same call goes through once, within ten minutes.",
    ].join("\n");
  }

  private fromTerminal(question: Question): Answer | undefined {
    this.approved ??= claimApproval(this.scope());
    const index = this.approved.findIndex((each) => identity(each) === identity(question));
    if (index < 0) return undefined;
    this.approved.splice(index, 1);
    return { choice: "yes", by: "approve" };
  }

  private async fromClient(question: Question): Promise<Answer> {
    const { elicitation } = this.exchange.capabilities;
    const showsForms = elicitation !== undefined && (elicitation.form !== undefined || elicitation.url === undefined);
    if (!showsForms || this.open.length > 0) return UNANSWERED;
    const response = await this.exchange.request(formFor(question, this.scope()), APPROVAL_LIFETIME_MS, this.signal);
    // Some clients decline without showing anything, so only the choice itself counts, for no as for yes.
    const choice = response.kind === "elicit" && response.action === "accept" ? response.content?.choice : undefined;
    if (choice !== "run" && choice !== "skip") return UNANSWERED;
    this.wasSkipped = choice === "skip";
    return { choice: choice === "run" ? "yes" : "no", by: "elicitation" };
  }
}
