/** Where there is no browser, the address that was printed will do. */
export function openInBrowser(url: string): void {
  const openers: Record<string, string[]> = { darwin: ["open"], win32: ["rundll32", "url.dll,FileProtocolHandler"] };
  const [name = "xdg-open", ...args] = openers[process.platform] ?? [];
  const program = Bun.which(name);
  if (program) Bun.spawn([program, ...args, url], { stdio: ["ignore", "ignore", "ignore"], detached: true }).unref();
}
