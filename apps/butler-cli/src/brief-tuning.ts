// Node 20 has only one optimising compiler, which is slow. In a command that lasts under a second it takes more CPU time
// than the command does, and most of its code comes too late. The collector's helper threads repay as little. So for that
// first second we hold both back.
import { setFlagsFromString } from "node:v8";

const BRIEF_MS = 1000;
/** A worker starts a thread first, which needs Node's precompiled code. */
const THREAD_START_MS = 150;
/** The release of V8 whose flags these are. Later ones have a quicker compiler for warm code. */
const TUNED_V8 = "11.3.";

type Setting = readonly [usual: string, brief: string];

const number = (flag: string, usual: number, brief: number): Setting => [`--${flag}=${usual}`, `--${flag}=${brief}`];
const without = (flag: string): Setting => [`--${flag}`, `--no-${flag}`];

const COLLECTOR = [without("parallel-scavenge"), without("incremental-marking")];
const FOR_COMMANDS = [
  ...COLLECTOR,
  number("interrupt-budget", 67_584, 300_000),
  number("max-inlined-bytecode-size-cumulative", 920, 0),
  number("wasm-tiering-budget", 1_800_000, 50_000_000),
];
/** A task that never yields keeps these, and its first loops may run for hours. So they only delay optimisation. */
const FOR_WORKERS = [...COLLECTOR, number("interrupt-budget", 67_584, 3_000_000)];

/** Even in a long command, much of what V8 would optimise has done its work by then. */
const AFTERWARDS = [number("interrupt-budget", 67_584, 400_000)];

let settings: readonly Setting[] = [];
let depth = 0;

function apply(isBrief: boolean): void {
  for (const [usual, brief] of settings) setFlagsFromString(isBrief ? brief : usual);
}

export function tuneForBriefWork(runsTasks: boolean): void {
  if (!process.versions.v8.startsWith(TUNED_V8) || process.execArgv.length > 0) return;
  if (runsTasks) {
    setTimeout(() => {
      settings = FOR_WORKERS;
      apply(true);
    }, THREAD_START_MS).unref();
  } else settings = FOR_COMMANDS;
  // A command that never lets timers run changes over when it next loads code.
  setTimeout(() => untuned(() => {}), BRIEF_MS).unref();
}

/** V8 accepts precompiled code, Node's own too, only under its usual flags. */
export function untuned<T>(load: () => T): T {
  if (depth++ === 0) apply(false);
  try {
    return load();
  } finally {
    if (--depth === 0) {
      if (settings.length > 0 && process.uptime() * 1000 >= BRIEF_MS) settings = AFTERWARDS;
      apply(true);
    }
  }
}
