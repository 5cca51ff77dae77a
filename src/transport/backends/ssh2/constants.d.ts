declare module "ssh2/lib/protocol/constants.js" {
  const constants: Record<`${"DEFAULT" | "SUPPORTED"}_${"KEX" | "SERVER_HOST_KEY" | "CIPHER" | "MAC"}`, string[]>;
  export default constants;
}
