import { writeSync } from "node:fs";
import { Writable } from "node:stream";

const RETRY_MS = 1;

/** Returns only once the system has taken all the bytes, so that they arrive even if this process dies next. */
export function writeBlocking(descriptor: number, bytes: Uint8Array): void {
  for (let sent = 0; sent < bytes.length; ) {
    try {
      sent += writeSync(descriptor, bytes, sent);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "EAGAIN") throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, RETRY_MS);
    }
  }
}

/**
 * Makes printing wait for the reader, as it does on a terminal. Node would otherwise queue in memory whatever a pipe
 * does not take at once. That text is lost when the process ends, and enough of it exhausts the heap.
 */
export function makePrintingBlock(): void {
  for (const stream of [process.stdout, process.stderr]) {
    const blocking = new Writable({
      write(chunk: Uint8Array, _encoding, done): void {
        writeBlocking(stream.fd, chunk);
        done();
      },
    });
    stream.write = (...given: unknown[]): boolean => {
      Reflect.apply(blocking.write, blocking, given);
      return true;
    };
  }
}
