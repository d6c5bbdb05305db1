export { writeReport, writeRunReport } from "./report/write.ts";
