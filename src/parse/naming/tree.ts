import type { ProjectFiles } from "../types.ts";

const BRANCH = /^([\s│|]{0,200}(?:[├└|`+\\][─-]+ ?))(?:\p{Extended_Pictographic} ?)?\/?([\w.@()[\]$-][\w./@()[\]$-]*)/u;
const INDENTED = /^( {1,80}(?:- )?)\/?([\w.@()[\]$-][\w./@()[\]$-]*)\s{0,80}(?:$|#|<-|←|\(|\/\/)/;
const TOP = /^\W{0,3}?([\w.][\w./-]*)\s{0,80}(?:$|#|\()/;
/** A tree's top line is the project itself, unless it is a folder that projects have. */
const USUAL_FOLDER = /^(?:src|app|lib|public|static|templates|components|pages|tests?|scripts|config|docs)(?:\/|$)/;

/** The paths in the trees that an answer draws, with lines or by indentation. */
export function drawnPaths(lines: string[], project: ProjectFiles): string[] {
  const paths: string[] = [];
  let open: { depth: number; path: string }[] = [];
  for (const line of lines) {
    const [, margin, name = ""] = BRANCH.exec(line) ?? (open.length > 0 ? INDENTED.exec(line) : null) ?? [];
    if (margin === undefined) {
      if (/^[\s│|]*$/.test(line) && line.trim() !== "") continue;
      const top = TOP.exec(line.slice(0, 300))?.[1] ?? "";
      const folder = top.replace(/\/$/, "");
      const isReal = folder !== "." && (project.isFolder(folder) || USUAL_FOLDER.test(folder));
      open =
        top.endsWith("/") || (top !== "" && !/\.\w+$/.test(top) && !line.startsWith("`"))
          ? [{ depth: 0, path: isReal ? `${folder}/` : "" }]
          : [];
      continue;
    }
    open = open.filter(({ depth }) => depth < margin.length);
    const path = (open.at(-1)?.path ?? "") + name.replace(/\/$/, "");
    open.push({ depth: margin.length, path: `${path}/` });
    paths.push(path);
  }
  return [...new Set(paths)];
}
