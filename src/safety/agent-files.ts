import type { Context } from "../transport/context.ts";
import { additionsTo, type Circumstances, judge, readCommand, startFolder } from "./gate.ts";
import { refresh, remember, rememberedFiles } from "./scripts/remembered.ts";
import { type Sources, sourcesOf, sourceText } from "./scripts/sources.ts";
import { PastLimit } from "./shell/limits.ts";
import { isLiteral, unmarked } from "./shell/marks.ts";
import { resolvePath } from "./shell/scope.ts";

export function agentSources(context: Context): Sources {
  return sourcesOf(context.project.root, rememberedFiles(context));
}

/** What the agent wrote. Where that makes the verdict stricter, the server is asked whether it is still there. */
export async function sourcesFor(context: Context, command: string, circumstances: Circumstances): Promise<Sources> {
  const { target } = context;
  const sources = agentSources(context);
  if (sources.written.length === 0) return sources;
  const [without, withFiles] = [circumstances, { ...circumstances, sources }];
  if (judge(command, target, without).verdict === judge(command, target, withFiles).verdict) return sources;
  try {
    const additions = additionsTo(readCommand(command, target, withFiles), target, withFiles);
    await refresh(context, [...new Set(additions.map(({ file }) => file.place))]);
  } catch (error) {
    if (!(error instanceof PastLimit)) throw error;
  }
  return agentSources(context);
}

/** Notes a file that a tool has written. Every tool that writes one for an agent calls this. */
export function rememberWrite(context: Context, path: string, before: Buffer, after: Buffer): void {
  const place = resolvePath(startFolder(context.target), path);
  remember(context, [{ path: place, before: sourceText(before), after: sourceText(after) ?? "" }]);
}

/** Notes the text that a permitted command puts into files, as with a heredoc. */
export function rememberWritesOf(context: Context, command: string, circumstances: Circumstances): void {
  const written = [...readCommand(command, context.target, circumstances).files]
    .map(([path, { text, alternatives }]) => ({ path, before: undefined, after: alternatives?.join("\n") ?? text }))
    .filter(({ path, after }) => isLiteral(path) && !path.startsWith("/dev/") && /\w/.test(unmarked(after)));
  remember(context, written, { mayAppend: true });
}
