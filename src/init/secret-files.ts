import { join } from "node:path";
import type { Project, Target } from "../config/types.ts";
import { scanProject } from "../sync/local/scan.ts";

const ENV_FILE = /(^|\/)(\.env(\.(?!example|sample|template|dist)[^/]+)?|[^/]+\.env)$/;
const PRIVATE_KEY = /^(-----BEGIN [A-Z ]*PRIVATE KEY-----|PuTTY-User-Key-File)|"private_key": *"-----BEGIN/m;
/** Keys go by many names, so whatever is small and is not plainly something else is opened. */
const MAY_BE_KEY = /(^|\/)\.?[^./]+$|\.(pem|key|ppk|p8|json|txt)$/;
const LARGEST_KEY_BYTES = 20_000;

/** The `.env` files and private keys that a sync would upload. */
export async function secretsToBeSent(project: Project, target: Target): Promise<string[]> {
  const found: string[] = [];
  for (const { path, kind, size } of scanProject(project, target).entries) {
    if (kind !== "file") continue;
    const opened = size <= LARGEST_KEY_BYTES && MAY_BE_KEY.test(path);
    const text = opened ? await Bun.file(join(project.root, path)).text() : "";
    if (ENV_FILE.test(path) || PRIVATE_KEY.test(text)) found.push(path);
  }
  return found;
}
