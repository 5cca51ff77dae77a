export { deviceFindings } from "../devices/judge.ts";
export { outsideAllowlist } from "./allowlist.ts";
export { blockedIn } from "./blocklist.ts";
export { carriedOver, inputLanguages } from "./input.ts";
export { untrusted } from "./trusted.ts";
