export { formatBytes, formatCount, formatSeconds, formatSize } from "./shared/format.ts";
