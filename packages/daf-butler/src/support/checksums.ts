import { createHash } from "node:crypto";
import { once } from "node:events";
import type { Worker } from "node:worker_threads";
import { crc32 as nativeCrc32 } from "node:zlib";

/** The checksum of zip members, continued from `previous`. */
export function crc32(bytes: Uint8Array, previous = 0): number {
  // Given an empty buffer, zlib may start again from 0.
  return bytes.length === 0 ? previous : nativeCrc32(bytes, previous);
}

/** A checksum that is fed chunk by chunk. */
export interface Checksum {
  update(chunk: Uint8Array): void;
  /** In hexadecimal. */
  finish(): string;
}

export function newBlake2b(): Checksum {
  const hash = createHash("blake2b512");
  return {
    update(chunk): void {
      // One call takes less than 2 GiB.
      for (let start = 0; start < chunk.length; start += 1 << 30) hash.update(chunk.subarray(start, start + (1 << 30)));
    },
    finish: () => hash.digest("hex"),
  };
}

/** The script of a thread that sums files. It is given as text, so that it survives bundling. */
const SUM_FILES = `
const [fs, crypto, { parentPort }] = ["fs", "crypto", "worker_threads"].map((name) => require(name));
const piece = new Uint8Array(1 << 18);
parentPort.on("message", (path) => {
  const [file, hash] = [fs.openSync(path, "r"), crypto.createHash("blake2b512")];
  for (let count; (count = fs.readSync(file, piece)) > 0; ) hash.update(piece.subarray(0, count));
  fs.closeSync(file);
  parentPort.postMessage(hash.digest("hex"));
});`;

const idle: Worker[] = [];

/**
 * The BLAKE2b of a local file. One core sums less than a disk delivers, so each call that is under way has a thread of
 * its own, which is kept for the next.
 */
export async function blake2bOfFile(path: string): Promise<string> {
  const thread =
    idle.pop() ?? new (await import("node:worker_threads")).Worker(SUM_FILES, { eval: true, execArgv: [] });
  thread.ref();
  thread.postMessage(path);
  const [checksum] = await once(thread, "message");
  thread.unref();
  idle.push(thread);
  return checksum;
}
