import type { ProgressScreen } from "@skybutler/daf-butler";
import { formatProgress, StatusArea } from "@skybutler/daf-butler/internal";
import type { QuantumGraph, QuantumNode } from "@skybutler/pipe-base";
import type { Attempt } from "../protocol/jobs.ts";
import type { ExecutionObserver, JobCounts } from "../scheduler/options.ts";
import { countOutcome, newProgress, type QuantumOutcome, type TaskProgress } from "../scheduler/outcomes.ts";
import { countQuanta, formatDuration, printable, printableDataId } from "./wording.ts";

const REDRAW_MS = 150;
const STATUS_LINE_MS = 15_000;
const MOST_ROWS = 14;
/** For each task; the summary at the end covers the rest. */
const FAILURES_TOLD = 3;

interface Tally extends TaskProgress {
  running: number;
  attempts: number;
  seconds: number;
}

const left = ({ quanta, succeeded, failed, blocked }: Tally): number => quanta - succeeded - failed - blocked;

function notes({ running, failed, blocked }: Tally): string {
  const counts = Object.entries({ running, failed, blocked }).filter(([, quanta]) => quanta > 0);
  return counts.map(([name, quanta]) => `, ${quanta} ${name}`).join("");
}

/** Shows how an execution is going: a live bar for each task on a terminal, and plain lines anywhere else. */
export class ProgressDisplay implements ExecutionObserver {
  readonly #tasks = new Map<string, Tally>();
  #slots = 1;
  #running = 0;
  readonly #area: StatusArea;
  #timer: NodeJS.Timeout | undefined;
  #isLive = false;
  /** In a campaign: how its jobs stand, as the end of the status line. */
  #jobs = "";
  #hasToldOfJobs = false;

  constructor(private readonly screen: ProgressScreen) {
    this.#area = new StatusArea(screen);
  }

  began(graph: QuantumGraph, slots: number): void {
    for (const label of graph.taskLabels)
      this.#tasks.set(label, { ...newProgress(graph, label), running: 0, attempts: 0, seconds: 0 });
    this.#slots = slots;
    this.#isLive = this.screen.columns() !== undefined;
    const tick = this.#isLive ? (): void => this.#draw() : (): void => this.screen.write(`${this.#status()}\n`);
    this.#timer = setInterval(tick, this.#isLive ? REDRAW_MS : STATUS_LINE_MS).unref();
  }

  attemptStarted({ taskLabel }: QuantumNode): void {
    this.#tasks.get(taskLabel)!.running++;
    // The workers of a queue come and go, so their number shows only in what runs.
    this.#slots = Math.max(this.#slots, ++this.#running);
  }

  attemptEnded({ taskLabel, dataId }: QuantumNode, { start, end, failure }: Attempt, willRetry: boolean): void {
    const tally = this.#tasks.get(taskLabel)!;
    tally.running--;
    this.#running--;
    tally.attempts++;
    tally.seconds += (end - start) / 1000;
    if (!failure || failure.kind === "cancelled" || (!willRetry && tally.failed >= FAILURES_TOLD)) return;
    const cause = printable(`${failure.className}: ${failure.message}`).split("\n")[0];
    this.above(() =>
      this.screen.write(
        `${taskLabel} ${printableDataId(dataId)} ${willRetry ? "will be retried" : "failed"}: ${cause}\n`,
      ),
    );
  }

  settled(outcome: QuantumOutcome): void {
    const tally = this.#tasks.get(outcome.node.taskLabel)!;
    countOutcome(tally, outcome);
    if (this.#isLive || left(tally) > 0 || (tally.attempts === 0 && tally.succeeded === tally.quanta)) return;
    this.screen.write(`${tally.label}: ${tally.succeeded} of ${tally.quanta} done${notes(tally)}\n`);
  }

  jobs({ pending, running, reasons }: JobCounts): void {
    const why = pending > 0 && reasons.length > 0 ? ` (${printable(reasons.slice(0, 3).join(", "))})` : "";
    this.#jobs = `; jobs: ${pending} pending${why}, ${running} running`;
    this.#slots = Math.max(this.#slots, running);
    if (this.#isLive || this.#hasToldOfJobs || pending + running === 0) return;
    this.#hasToldOfJobs = true;
    this.screen.write(`${this.#status()}\n`);
  }

  /** Lets `print` write where the bars were; they come back below it. */
  above(print: () => void): void {
    this.#area.draw([]);
    print();
  }

  /** Leaves the last state on the screen. */
  finish(): void {
    clearInterval(this.#timer);
    if (this.#isLive && [...this.#tasks.values()].some(({ attempts }) => attempts > 0)) this.#draw(false);
    this.#area.keep();
    this.#isLive = false;
  }

  /** A task that has not started is taken to be as slow as the average so far. */
  #status(): string {
    const tallies = [...this.#tasks.values()];
    const sum = (of: (tally: Tally) => number): number => tallies.reduce((total, tally) => total + of(tally), 0);
    const [total, remaining] = [sum(({ quanta }) => quanta), sum(left)];
    const average = sum(({ seconds }) => seconds) / sum(({ attempts }) => attempts);
    const work = (tally: Tally): number =>
      (left(tally) - tally.running / 2) * (tally.attempts ? tally.seconds / tally.attempts : average);
    const seconds = sum(work) / Math.min(this.#slots, remaining);
    return `${total - remaining} of ${countQuanta(total)}${Number.isFinite(seconds) ? `, about ${formatDuration(seconds)} left` : ""}${this.#jobs}`;
  }

  #draw(withStatus = true): void {
    const all = [...this.#tasks.values()];
    const firstOpen = all.findIndex((tally) => left(tally) > 0);
    const shown = withStatus
      ? all.slice(Math.max(0, Math.min(firstOpen, all.length - MOST_ROWS))).slice(0, MOST_ROWS)
      : all;
    const width = Math.max(...shown.map(({ label }) => label.length));
    const rows = shown.map(
      (tally) => `${tally.label.padEnd(width)} ${formatProgress(tally.succeeded, tally.quanta)}${notes(tally)}`,
    );
    this.#area.draw(withStatus ? [...rows, this.#status()] : rows);
  }
}
