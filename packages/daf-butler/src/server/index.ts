export type { LimitOptions, ServerLimits } from "./limits.ts";
export type { TlsFiles } from "./listen.ts";
export { type ButlerServer, type ServeOptions, serveRepositories } from "./serve.ts";
export { parseTokenFile, type TokenGrant } from "./tokens.ts";
