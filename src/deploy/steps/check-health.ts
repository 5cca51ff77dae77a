import type { Deployment } from "../deployment.ts";
import type { Step } from "../pipeline.ts";

export function checkHealth({ context, permits }: Deployment): Step {
  const run = async (): Promise<void> => {
    const { waitUntilHealthy } = await import("../health/health.ts");
    await waitUntilHealthy(context, permits, { startedBy: context.target.restartCmd });
  };
  return { name: "health check", run, again: run };
}
