import type { Deployment } from "../deployment.ts";
import type { Step } from "../pipeline.ts";

export function checkHealth({ context, permits }: Deployment): Step {
  return {
    name: "health check",
    async run(): Promise<void> {
      const { waitUntilHealthy } = await import("../health/health.ts");
      await waitUntilHealthy(context, permits, { startedBy: context.target.restartCmd });
    },
  };
}
