import { checkOptions, messageOf } from "@skybutler/daf-butler/internal";
import { describeCaveats, failureCause } from "@skybutler/pipe-base/internal";
import type { ExecutionResult, QuantumOutcome } from "../scheduler/outcomes.ts";
import { countQuanta, formatDuration, printable, printableDataId } from "./wording.ts";

const MOST_GROUPS = 10;
const MOST_HOSTS = 10;
const MOST_FRAMES = 3;

const OUR_FRAME =
  /node:|\(<anonymous>\)|\/(butler-cli|ctrl-mpexec|pipe-base|daf-butler)\/dist\/|\/(skybutler_runtime|lsst\/pipe\/base)\/|\/python\/start\.py/;

const STOPS = {
  interrupted: "Interrupted.",
  "fail-fast": "Stopped at the first failure.",
  "invalid-quantum": "Stopped: an invalid quantum means a fault in the pipeline or its config.",
  error: "Stopped.",
} as const;

/** Failures with one cause. */
export interface FailureGroup {
  readonly outcomes: QuantumOutcome[];
  /** How many quanta they kept from running. One that waits for several failures counts for the first. */
  blocked: number;
}

/** The failures by task and cause, the commonest first. */
export function groupFailures({ outcomes }: ExecutionResult): FailureGroup[] {
  const groups = new Map<string, FailureGroup>();
  const groupOf = ({ node, failure }: QuantumOutcome): FailureGroup => {
    const key = failureCause(node.taskLabel, failure!.className, failure!.message);
    return groups.get(key) ?? groups.set(key, { outcomes: [], blocked: 0 }).get(key)!;
  };
  for (const outcome of outcomes) {
    if (outcome.failure) groupOf(outcome).outcomes.push(outcome);
    else if (outcome.blockedBy) groupOf(outcomes[outcome.blockedBy.index]!).blocked++;
  }
  return [...groups.values()].sort((a, b) => b.outcomes.length - a.outcomes.length);
}

function describeGroup({ outcomes, blocked }: FailureGroup): string[] {
  const { node, failure, attempts } = outcomes[0]!;
  const { className, message, stack = "", logTail } = failure!;
  const lines = stack.split("\n").filter((line) => !OUR_FRAME.test(line));
  // Python lists the innermost call last.
  const frames = [
    ...lines.filter((line) => /^\s+at /.test(line)),
    ...lines.filter((line) => /^\s+File "/.test(line)).reverse(),
  ];
  const { job } = attempts.at(-1) ?? {};
  const printed = job?.tail?.filter((line) => !logTail.includes(line)) ?? [];
  const tries = attempts.length > 1 ? `, after ${attempts.length} attempts` : "";
  return [
    `${node.taskLabel}: ${countQuanta(outcomes.length)} failed, blocking ${blocked}`,
    `  ${outcomes.length > 1 ? "for example on" : "on"} ${printableDataId(node.dataId)}${tries}`,
    ...`${className}: ${message}`
      .split("\n")
      .slice(0, 12)
      .map((line) => `  ${line}`),
    ...frames.slice(0, MOST_FRAMES).map((line) => `    ${line.trim()}`),
    ...(logTail.length > 0 ? ["  The end of its log:", ...logTail.map((line) => `    ${line}`)] : []),
    ...(job ? [`  In job ${job.id}${job.node && ` on ${job.node}`}, whose output is in ${job.output}`] : []),
    ...printed.map((line) => `    ${line}`),
  ].map((line) => printable(line.length > 500 ? `${line.slice(0, 500)}...` : line));
}

function describeCounts({ graph, counts, outcomes, seconds }: ExecutionResult): string {
  const run = `"${graph.header.outputRun}"`;
  if (counts.kept === graph.size)
    return `Nothing to do: everything in ${run} is already done (${countQuanta(graph.size)}).`;
  const caveats = new Map<string, number>();
  for (const { status, attempts } of outcomes) {
    const caveat = status === "succeeded" ? describeCaveats(attempts.at(-1)!.caveats) : undefined;
    if (caveat) caveats.set(caveat, (caveats.get(caveat) ?? 0) + 1);
  }
  const qualified = [...caveats].map(([caveat, quanta]) => `${quanta} with ${caveat}`).join(", ");
  const { kept, failed, blocked } = counts;
  const others = {
    "done earlier": kept,
    failed,
    "timed out": counts["timed-out"],
    blocked,
    "not run": counts["not-run"],
  };
  const rest = Object.entries(others).map(([name, quanta]) => (quanta > 0 ? `, ${quanta} ${name}` : ""));
  return `Run ${run}: ${countQuanta(counts.succeeded)} succeeded${qualified && ` (${qualified})`}${rest.join("")}, in ${formatDuration(seconds)}.`;
}

/** Those with failures first, since a bad machine shows that way. */
function describeHosts({ outcomes }: ExecutionResult): string[] {
  const tallies = new Map<string, { succeeded: number; failed: number }>();
  for (const { worker, failure, job } of outcomes.flatMap(({ attempts }) => attempts)) {
    if (failure?.kind === "cancelled") continue;
    const host = job?.node || worker.replace(/:\d+$/, "");
    const tally = tallies.get(host) ?? { succeeded: 0, failed: 0 };
    tallies.set(host, tally);
    tally[failure ? "failed" : "succeeded"]++;
  }
  const lines = [...tallies]
    .sort(([, a], [, b]) => b.failed - a.failed || b.succeeded - a.succeeded)
    .map(([host, { succeeded, failed }]) =>
      printable(`On ${host}: ${succeeded} succeeded${failed ? `, ${failed} failed` : ""}.`),
    );
  const others = lines.splice(MOST_HOSTS).length;
  return others > 0 ? [...lines, `There are ${others} more hosts; the run's provenance names each quantum's.`] : lines;
}

/** The closing lines of a run: failures by cause, the counts, and how to go on. */
export function summarizeExecution(
  result: ExecutionResult,
  options: { resumeCommand?: string; hosts?: boolean } = {},
): string[] {
  checkOptions("summarizeExecution", options, { resumeCommand: true, hosts: true });
  const { resumeCommand, hosts = false } = options;
  if (result.stopped === "detached") return [`The run "${result.graph.header.outputRun}" goes on in Slurm.`];
  const groups = groupFailures(result);
  const lines = groups.slice(0, MOST_GROUPS).flatMap((group) => ["", ...describeGroup(group)]);
  if (groups.length > MOST_GROUPS)
    lines.push("", `There are ${groups.length - MOST_GROUPS} more causes; --summary FILE lists all.`);
  if (groups.length > 0) lines.push("");
  if (result.stopped) lines.push(STOPS[result.stopped]);
  if (result.error !== undefined) lines.push(`Error: ${messageOf(result.error)}`);
  if (hosts) lines.push(...describeHosts(result));
  lines.push(describeCounts(result));
  if (!result.ok && resumeCommand) lines.push("To finish it:", `  ${resumeCommand}`);
  return lines;
}
