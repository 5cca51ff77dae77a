import type { ToolAnnotations } from "@modelcontextprotocol/server";
import { z } from "zod";
import { DEFAULT_LINES } from "./output/transcript.ts";
import type { ToolScope } from "./scope.ts";

export interface Tool<Shape extends z.ZodRawShape = z.ZodRawShape> {
  name: string;
  /** For a model: when to use it, and what comes back. */
  description: string;
  annotations: ToolAnnotations;
  input: Shape;
  /** Arguments that a repeated call may change, and still be the call that a human approved. */
  incidental?: string[];
  /** Arguments to show beside a question, which itself names the command or the files. */
  shown?: string[];
  /** True if it answers by itself when time runs short. Any other call then goes on in the background. */
  mindsTheClock?: boolean;
  /** True if it works on the project's local files, or names their folder. The client is then asked where it is now. */
  usesFolder?: boolean;
  /** Gives the end of the result, after what was recorded on the way. Operations are imported inside. */
  run(args: z.output<z.ZodObject<Shape>>, scope: ToolScope): Promise<string>;
}

export function defineTool<Shape extends z.ZodRawShape>(tool: Tool<Shape>): Tool {
  return tool as unknown as Tool;
}

export const READS: ToolAnnotations = { readOnlyHint: true, destructiveHint: false };
/** It can overwrite, remove or interrupt something. */
export const DESTROYS: ToolAnnotations = { readOnlyHint: false, destructiveHint: true };

export const target = z.string().optional().describe("Target name; omit for the default");
export const targetOrGroup = z.string().optional().describe("Target or group name; omit for the default");
export const remoteFile = z.string().min(1).describe("Relative to remote_path, or absolute");
export const dryRun = z.boolean().default(false).describe("Only show what would change");

const MOST_LOG_LINES = 10_000;

/** More than fit into a result are not fetched. */
export function logLines(usual: number): z.ZodType<number, number | undefined> {
  const count = z.int().min(0).default(usual).describe("Lines from each log");
  return count.transform((lines) => Math.min(lines, MOST_LOG_LINES));
}

export const maxLines = z
  .int()
  .min(0)
  .default(DEFAULT_LINES)
  .describe("Lines of output to return; 0 for as many as fit in 24 kB")
  .transform((lines) => lines || Number.POSITIVE_INFINITY);
