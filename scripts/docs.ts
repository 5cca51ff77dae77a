// Writes the parts of the docs that come from the code. A test fails when they are out of step.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { catalog } from "../src/cli/catalog.ts";
import { jsonSchemaText, SCHEMA_NAME } from "../src/config/json-schema.ts";
import { configShape, databaseShape, healthCheckShape, slotsShape, targetShape } from "../src/config/schema.ts";
import type { Shape } from "../src/config/shapes.ts";
import { type CommandEntry, type OptionEntry, optionTerm } from "../src/ui/help.ts";
import { ROOT } from "./compile.ts";

function table(heading: string, rows: [string, string][]): string[] {
  const cell = (text: string): string => text.replaceAll("|", "\\|").replaceAll("~", "\\~");
  const lines = rows.map(([term, meaning]) => `| \`${term}\` | ${cell(meaning)} |`);
  return rows.length === 0 ? [] : [[`| ${heading} | Meaning |`, "|---|---|", ...lines].join("\n")];
}

function optionTable(options: OptionEntry[], shared: boolean): string[] {
  const chosen = options.filter((option) => option.shared === shared);
  return table(
    "Option",
    chosen.map((option) => [optionTerm(option), option.description]),
  );
}

function commandSection({ name, operands, description, details, options, examples }: CommandEntry): string[] {
  return [
    `### \`${`${name} ${operands}`.trim()}\``,
    `${description}.${details ? ` ${details}` : ""}`,
    ...optionTable(options, false),
    ["```sh", ...examples.flatMap(([label, line]) => [`# ${label}`, line]), "```"].join("\n"),
  ];
}

function commandReference(): string[] {
  const entries = catalog();
  const categories = [...Map.groupBy(entries, ({ category }) => category)];
  return [
    "## Options of every command",
    ...optionTable(entries[0]?.options ?? [], true),
    ...categories.flatMap(([category, members]) => [`## ${category}`, ...members.flatMap(commandSection)]),
  ];
}

function keyTable(title: string, { schema }: Shape<unknown>): string[] {
  const keys = Object.entries(schema().properties as Record<string, { description: string }>);
  return [
    `### ${title}`,
    ...table(
      "Key",
      keys.map(([key, { description }]) => [key, description]),
    ),
  ];
}

function withGenerated(page: string, blocks: string[]): [string, string] {
  const part = /(?<=<!-- npm run docs writes from here -->\n)[\s\S]*(?=<!-- to here -->)/;
  return [page, readFileSync(join(ROOT, page), "utf8").replace(part, () => `\n${blocks.join("\n\n")}\n\n`)];
}

/** Each file's path, and what it should hold. */
export function generatedFiles(): [string, string][] {
  return [
    [SCHEMA_NAME, jsonSchemaText()],
    withGenerated("docs/commands.md", commandReference()),
    withGenerated("docs/configuration.md", [
      ...keyTable("Top level", configShape),
      ...keyTable("A target", targetShape),
      ...keyTable("A health check", healthCheckShape),
      ...keyTable("A database", databaseShape),
      ...keyTable("Slots", slotsShape),
    ]),
  ];
}

if (import.meta.main) for (const [path, text] of generatedFiles()) writeFileSync(join(ROOT, path), text);
