export type { TransferMode } from "./modes.ts";
export type { RetrieveOptions } from "./retrieve.ts";
