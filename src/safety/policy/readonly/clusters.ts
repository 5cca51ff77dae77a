import { Call } from "../../shell/call.ts";
import { isAmong } from "../../shell/options.ts";
import { type Check, isSettled, verbs } from "./check.ts";

const HELM = "list|ls|status|history|get|show|search|version|env|repo (list|ls)";
const KUBECTL =
  "get|describe|logs|top|whoami|status|projects|project$|adm (top|node-logs|upgrade$)|explain|events|version|exec|" +
  "api-(resources|versions)|cluster-info( dump)?$|auth (can-i|whoami)|config (view|current-context|get-\\w+)|" +
  "rollout (status|history)|plugin list|krew list";

/** Every subcommand of `kubectl` and `oc` that is more than a report. */
const ACTING =
  "adm alpha annotate apply attach auth autoscale cancel-build certificate cluster-info config convert cordon cp create " +
  "debug delete diff drain edit ex exec expose extract get-token idle image import-image krew kuberc kustomize label " +
  "login logout new-app new-build new-project observe patch plugin policy port-forward process project proxy registry " +
  "replace rollback rollout rsh rsync run sa scale secret secrets serviceaccount serviceaccounts set start-build tag taint uncordon";

/** A kubeconfig can name a program to run, so only the server's usual ones may be chosen. */
const USUAL_CONFIG = /^(\/etc|(~|\/root)\/\.kube)(\/\w[\w.-]*)+$/;

export function hasUsualConfig(call: Call): boolean {
  return call.values("--kubeconfig").every((path) => USUAL_CONFIG.test(path));
}

/**
 * What `kubectl -n $NS get pods` becomes with the variable unset: `get` is the namespace, and there is no subcommand
 * `pods`. A plugin cannot be meant, since none may follow an option.
 */
function namesNoSubcommand({ program, args }: Call): boolean {
  const [option = "", value = "", ...rest] = args.includes("--") ? args.slice(0, args.indexOf("--")) : args;
  return (
    program === "kubectl" &&
    isAmong(option, "-n --namespace --context") &&
    isAmong(value, "get describe logs top exec rollout events") &&
    rest.every((word) => !isAmong(word, ACTING) || isGroupOnly(word, rest))
  );
}

/** `oc secrets` and its like do nothing without a verb of their own. */
function isGroupOnly(word: string, words: string[]): boolean {
  const hasVerb = words.some((other) => /^(link|unlink|add|new|create|get-token)/.test(other));
  return isAmong(word, "sa secret secrets serviceaccount serviceaccounts") && !hasVerb;
}

export const clusterLooks: Check = (call) => {
  const dashes = call.args.indexOf("--");
  const own = dashes < 0 ? call.args : call.args.slice(0, dashes);
  // A word that only the server knows could be `--profile-output`, which writes anywhere.
  const isPlain =
    isSettled(new Call([call.program, ...own])) &&
    !call.args.some((word) =>
      /^--(output.directory|profile|cache.dir|log.file|log.dir|post.renderer|kuberc|repository.cache)/.test(word),
    ) &&
    hasUsualConfig(call);
  if (!isPlain) return false;
  if (call.does("adm upgrade") && call.options.some(({ name }) => name !== "--include-not-recommended")) return false;
  if (namesNoSubcommand(call)) return true;
  if (call.args.length === 2 && call.args[1] === "--help")
    return isAmong(call.args[0] ?? "", `${ACTING} get describe logs top explain`);
  if (call.does("exec") && !call.args.slice(0, -1).includes("--")) return false;
  return verbs(call.program === "helm" ? HELM : KUBECTL, "-A --all-namespaces --insecure-skip-tls-verify")(call);
};
