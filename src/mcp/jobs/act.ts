import { usageError } from "../../base/errors.ts";
import { BackgroundCalls } from "../background.ts";
import type { ToolScope } from "../scope.ts";
import { actOnOwnJob } from "./own-jobs.ts";
import type { JobRequest } from "./request.ts";
import { actOnServerJob, listAllJobs } from "./server-jobs.ts";

interface JobArguments extends Omit<JobRequest, "action" | "id" | "waitSeconds"> {
  action: JobRequest["action"] | "list";
  id?: string | undefined;
  timeout?: number | undefined;
}

export function actOnJobs(scope: ToolScope, { action, id, ...args }: JobArguments): Promise<string> {
  if (action === "list") return listAllJobs(scope, args.target);
  if (id === undefined) throw usageError(`${action} needs the job's id.`, 'Call again with action "list" to find it.');
  const waitSeconds = Math.min(args.timeout ?? Number.POSITIVE_INFINITY, scope.limit.remainingMs / 1000);
  const request = { ...args, action, id, waitSeconds };
  return BackgroundCalls.owns(id) ? actOnOwnJob(scope, request) : actOnServerJob(scope, request);
}
