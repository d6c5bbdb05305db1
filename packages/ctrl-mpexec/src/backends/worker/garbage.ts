/** Growth after which garbage is collected. */
const SLACK_BYTES = 48 * 2 ** 20;

/** The inspector's protocol is the one way to ask for a collection that needs no flag. No port is opened. */
async function collectGarbage(): Promise<void> {
  const session = new (await import("node:inspector/promises")).Session();
  session.connect();
  await session.post("HeapProfiler.collectGarbage");
  // The answer comes from inside V8's inspector, which must have returned before its session is ended.
  await new Promise(setImmediate);
  session.disconnect();
}

/** The size of the process, and how much of it the collector looks after. */
function sizes(): { resident: number; managed: number } {
  // Node's `external` would count all the memory that WebAssembly has reserved.
  const { rss, heapUsed, arrayBuffers } = process.memoryUsage();
  return { resident: rss, managed: heapUsed + arrayBuffers };
}

/** Collects a quantum's garbage, so that it does not count against the next one. */
export class GarbageCollector {
  #settled = sizes();

  /** `peak` is the largest size of the process during the last quantum. */
  async collectIfGrown(peak: number): Promise<void> {
    if (peak <= this.#settled.resident + SLACK_BYTES) return;
    const { resident, managed } = sizes();
    // Pages that WebAssembly has come to use are not garbage, and a collection takes some 40 ms.
    if (managed < this.#settled.managed + SLACK_BYTES) this.#settled = { ...this.#settled, resident };
    else {
      await collectGarbage();
      this.#settled = sizes();
    }
  }
}
