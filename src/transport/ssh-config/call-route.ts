import type { Destination } from "../destination.ts";
import type { Login } from "../login.ts";
import { hopsOf, type Route, resolveRoute } from "./route.ts";

/** A certificate that `Match exec` issued may last only minutes. */
const FRESH_MS = 60_000;

/** One call's route. A `Match exec` may be a login, so it runs once, and again only for a much later connection. */
export class CallRoute {
  private latest: Promise<Route> | undefined;
  private resolvedAt = 0;

  async get(destination: Destination, login: Login, isConnected: (route: Route) => boolean): Promise<Route> {
    const earlier = this.latest;
    const route = await earlier?.catch(() => undefined);
    if (this.latest !== earlier) return this.get(destination, login, isConnected);
    const mayChange = route && hopsOf(route).some(({ settings }) => settings.mayChange);
    if (mayChange && (Date.now() - this.resolvedAt < FRESH_MS || isConnected(route))) return route;
    this.latest = resolveRoute(destination, login).finally(() => {
      this.resolvedAt = Date.now();
    });
    return this.latest;
  }
}
