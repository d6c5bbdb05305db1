// A stack is one quantum, and usually the last one running, so it would leave the other cores idle.
import { sharedHeap } from "./heap.ts";
import { loops } from "./index.ts";
import { Mailbox } from "./mailbox.ts";
import { type Argument, Handover, type Loops } from "./simd.ts";

let mailbox: Mailbox | undefined;

/** One loop at a time that runs on a second thread while this one goes on, and scratch arrays that last until it is done. */
export class SideLoop extends Handover {
  #ticket: number | undefined;

  /** Its arrays must be left alone until `clear`. `pixels` says how much work it is. */
  start<Name extends keyof Loops>(pixels: number, name: Name, ...given: Parameters<Loops[Name]>): void {
    this.#wait();
    const heap = sharedHeap();
    const numbers = heap && this.convert(heap, name, given as Argument[]);
    if (!numbers) return void Reflect.apply(loops()[name], undefined, given);
    mailbox ??= new Mailbox(heap);
    this.#ticket = mailbox.offer(Object.keys(heap.functions).indexOf(name), numbers, pixels);
  }

  /** Waits for the loop, and gives back the arrays. */
  override clear(): void {
    this.#wait();
    this.copyBack();
    super.clear();
  }

  #wait(): void {
    if (this.#ticket !== undefined) mailbox!.finish(this.#ticket);
    this.#ticket = undefined;
  }
}

/** Side loops that take turns, so that the second thread always has one waiting. */
export class SideLoops {
  readonly #ring: SideLoop[];
  #turn = 0;

  constructor(length: number) {
    this.#ring = Array.from({ length }, () => new SideLoop());
  }

  /** The one that was started longest ago, once it is done. */
  next(): SideLoop {
    const side = this.#ring[this.#turn++ % this.#ring.length]!;
    side.clear();
    return side;
  }

  [Symbol.dispose](): void {
    for (const _ of this.#ring) this.next();
  }
}
