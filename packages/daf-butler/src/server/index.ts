export type { LimitOptions, ServerLimits } from "./limits.ts";
export { type ButlerServer, type ServeOptions, serveRepositories } from "./serve.ts";
export type { TlsFiles } from "./tls-files.ts";
export { parseTokenFile, type TokenGrant } from "./tokens.ts";
