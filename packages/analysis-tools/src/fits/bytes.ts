import type { ByteSource } from "@skybutler/daf-butler";

/** As much of a `ByteSource` as reading FITS needs. */
export type ByteRanges = Pick<ByteSource, "size" | "read" | "readInto">;
