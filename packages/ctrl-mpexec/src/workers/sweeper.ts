import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

/** Growth after which garbage is collected. */
const SLACK_BYTES = 48 * 2 ** 20;

let collect: (() => void) | undefined;

function collectGarbage(): void {
  if (!collect) {
    setFlagsFromString("--expose-gc");
    collect = runInNewContext("gc") as () => void;
    // V8 accepts precompiled code only under the flags that it was compiled with.
    setFlagsFromString("--no-expose-gc");
  }
  // The first collection leaves typed arrays to a background thread; the second waits for it.
  collect();
  collect();
}

/** The size of the process, and how much of it the collector looks after. */
function sizes(): { resident: number; managed: number } {
  const { rss, heapTotal, external } = process.memoryUsage();
  return { resident: rss, managed: heapTotal + external };
}

/** Collects a quantum's garbage, so that it does not count against the next one. */
export class Sweeper {
  #settled = sizes();

  /** `peak` is the largest size of the process during the last quantum. */
  tidy(peak: number): void {
    if (peak <= this.#settled.resident + SLACK_BYTES) return;
    const { resident, managed } = sizes();
    // Pages that WebAssembly has come to use are not garbage, and a collection takes some 40 ms.
    if (managed < this.#settled.managed + SLACK_BYTES / 2) this.#settled = { ...this.#settled, resident };
    else {
      collectGarbage();
      this.#settled = sizes();
    }
  }
}
