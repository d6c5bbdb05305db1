import { groupBy } from "@skybutler/daf-butler/internal";
import { ENDINGS } from "@skybutler/pipe-base/internal";
import { formatCount, formatSeconds, quantile } from "../shared/format.ts";
import { type Html, html, table } from "../shared/html.ts";
import type { Model } from "./model.ts";

const MOST_JOBS = 1000;

/** The batch jobs that the quanta ran in, if any. Those with failures come first, since a bad node shows that way. */
export function batchJobs({ rows }: Model): Html | undefined {
  const attempts = rows.flatMap(({ info }) => info.attempts.filter(({ job }) => job));
  if (attempts.length === 0) return undefined;
  const jobs = Array.from(groupBy(attempts, ({ job }) => job!.id).values(), (own) => ({
    ...own[0]!.job!,
    attempts: own.length,
    failed: own.filter(({ status }) => ENDINGS[status] === "failed").length,
  })).sort((a, b) => b.failed - a.failed || b.waited - a.waited);
  const waits = Float64Array.from(jobs, ({ waited }) => waited).sort();
  const nodes = new Set(attempts.map(({ job }) => job!.node));
  const lines = jobs
    .slice(0, MOST_JOBS)
    .map(({ id, node, attempts, failed, waited }) => [
      id,
      node,
      formatCount(attempts),
      formatCount(failed),
      formatSeconds(waited),
    ]);
  return html`<details id="jobs"><summary>It ran in ${formatCount(jobs.length, "Slurm job")} on ${formatCount(nodes.size, "node")}. A job waited ${formatSeconds(quantile(waits, 0.5))} at the median, and ${formatSeconds(waits.at(-1)!)} at most.</summary>
${table("Slurm jobs", ["Job", "Node", "Attempts", "Failed", "Waited"], lines, "numeric")}</details>`;
}
