export { exportSite } from "./browse/export.ts";
export { serveSite } from "./browse/server.ts";
