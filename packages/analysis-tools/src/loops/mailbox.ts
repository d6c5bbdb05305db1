import { availableParallelism } from "node:os";
import { Worker } from "node:worker_threads";
import { type Heap, OWN_VECTORS } from "./heap.ts";

/** The pixels of work after which a thread repays its start. */
const WORTH_A_THREAD = 2 ** 24;

const SLOTS = 8;
/** A slot's numbers: the loop's position among the module's, then its arguments. */
const CALL = 16;
/** Follows the slots' states, and counts the offers. */
const BELL = SLOTS;

const DONE = 0;
const OFFERED = 1;
const TAKEN = 2;

/** A call that fails is offered back, so that its error arises on the main thread. */
const THREAD = `
const { module, memory, states, calls } = require("node:worker_threads").workerData;
const loops = Object.values(new WebAssembly.Instance(module, { env: { memory }, lanes: { slot: ${OWN_VECTORS.second} } }).exports);
for (let turn = 0; ; turn = (turn + 1) | 0) {
  Atomics.wait(states, ${BELL}, turn);
  const slot = turn & ${SLOTS - 1};
  if (Atomics.compareExchange(states, slot, ${OFFERED}, ${TAKEN}) !== ${OFFERED}) continue;
  let outcome = ${OFFERED};
  try {
    loops[calls[slot * ${CALL}]](...calls.subarray(slot * ${CALL} + 1, (slot + 1) * ${CALL}));
    outcome = ${DONE};
  } finally {
    Atomics.store(states, slot, outcome);
    Atomics.notify(states, slot);
  }
}`;

/** Holds a few calls, each for whichever thread comes to it first. So nothing waits for a thread that is slow to start. */
export class Mailbox {
  readonly #states = new Int32Array(new SharedArrayBuffer(4 * (SLOTS + 1)));
  readonly #calls = new Float64Array(new SharedArrayBuffer(8 * CALL * SLOTS));
  readonly #heap: Heap;
  #offers = 0;
  #work = 0;

  constructor(heap: Heap) {
    this.#heap = heap;
  }

  /** Gives the ticket to `finish` it by. */
  offer(loop: number, numbers: readonly number[], pixels: number): number {
    if (this.#offers >= SLOTS) this.finish(this.#offers - SLOTS);
    if (this.#work < WORTH_A_THREAD && this.#work + pixels >= WORTH_A_THREAD) this.#startThread();
    this.#work += pixels;
    const slot = this.#offers % SLOTS;
    this.#calls.set([loop, ...numbers], slot * CALL);
    Atomics.store(this.#states, slot, OFFERED);
    Atomics.add(this.#states, BELL, 1);
    Atomics.notify(this.#states, BELL);
    return this.#offers++;
  }

  /** While the other thread is busy with that call, this one makes the later ones. */
  finish(ticket: number): void {
    if (ticket < this.#offers - SLOTS) return;
    const slot = ticket % SLOTS;
    for (let later = this.#offers - 1; !this.#callHere(slot) && Atomics.load(this.#states, slot) !== DONE; later--) {
      if (later > ticket) this.#callHere(later % SLOTS);
      else Atomics.wait(this.#states, slot, TAKEN);
    }
  }

  /** Whether the call was still on offer. */
  #callHere(slot: number): boolean {
    if (Atomics.compareExchange(this.#states, slot, OFFERED, DONE) !== OFFERED) return false;
    const [loop, ...numbers] = this.#calls.subarray(slot * CALL, (slot + 1) * CALL);
    Object.values(this.#heap.functions)[loop!]!(...numbers);
    return true;
  }

  #startThread(): void {
    if (availableParallelism() < 2) return;
    const workerData = { ...this.#heap.parts, states: this.#states, calls: this.#calls };
    try {
      new Worker(THREAD, { eval: true, execArgv: [], workerData }).on("error", () => {}).unref();
    } catch {
      // Threads may be forbidden or used up. This one then does all the work.
    }
  }
}
