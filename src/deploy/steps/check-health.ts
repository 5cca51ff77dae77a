import type { Deployment } from "../deployment.ts";
import type { Step } from "../pipeline.ts";

export function checkHealth({ remote, permits }: Deployment): Step {
  return {
    name: "health check",
    run: async () => (await import("../health/health.ts")).waitUntilHealthy(remote.context, permits.health),
    takeBack: "repeat",
  };
}
