// What our other servers share with this one. It is apart from the package's `/internal`, which also runs in a browser.
export { DEFAULT_LIMITS } from "./limits.ts";
export type { App, RequestContext } from "./listen.ts";
export { type LocalSite, serveLocally } from "./local-site.ts";
export { openForPage } from "./page-repository.ts";
export { runQueryWorker } from "./query-worker.ts";
export { sendBytes } from "./send-bytes.ts";
