import { entryOf } from "../../programs/table.ts";
import type { Command, Reading } from "../../shell/reading.ts";
import { listedIn } from "../allowlist.ts";
import type { Finding } from "../finding.ts";
import { waysAround } from "../restricted.ts";
import { SYSTEM_PROGRAMS } from "./system.ts";
import { TEXT_PROGRAMS } from "./text.ts";
import { asksVersion, TOOL_PROGRAMS } from "./tools.ts";

/** Anywhere else, a file called `ls` is somebody's script. */
const INSTALLED = /^((\/usr(\/local)?)?\/s?bin\/)?[^/A-Z]+$/;

function complaintAbout({ call }: Command): string | undefined {
  const check = [TEXT_PROGRAMS, SYSTEM_PROGRAMS, TOOL_PROGRAMS]
    .map((table) => entryOf(table, call.program))
    .find(Boolean);
  const isInstalled = INSTALLED.test(call.words[0] ?? "");
  if (isInstalled && (asksVersion(call) || check?.(call))) return undefined;
  return isInstalled && check ? "may change something with these arguments" : "is not a program that only looks";
}

export function changesIn(reading: Reading, listed: readonly string[], remembered: readonly string[]): Finding[] {
  const clause = "and the target is read-only";
  const isListed = listedIn(listed);
  return [
    ...reading.commands.flatMap((origin) => {
      const complaint = complaintAbout(origin);
      return complaint && !isListed(origin) ? [{ rule: "readonly", reason: `${complaint}, ${clause}`, origin }] : [];
    }),
    ...waysAround(reading, remembered, { rule: "readonly", clause, mindsWrite: () => true, mindsDoubt: () => true }),
  ];
}
