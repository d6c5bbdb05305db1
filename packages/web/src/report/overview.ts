import { formatBytes, formatCount, formatInstant, formatSeconds, quantile } from "../shared/format.ts";
import { figures, type Html, html, table, verdictMark } from "../shared/html.ts";
import { OUTCOME_NAMES, OUTCOMES, type Outcome } from "../shared/page-data.ts";
import { batchJobs } from "./jobs.ts";
import { countOutcomes, type Model, type Row } from "./model.ts";
import type { Schedule } from "./timeline.ts";

/** The headline of the report, which says whether the run succeeded. */
export function verdictOf({ rows }: Model): {
  readonly outcome: Outcome;
  readonly headline: string;
  readonly more: string;
} {
  const { succeeded, idle, caveat, failed, blocked, unknown } = countOutcomes(rows);
  const total = formatCount(rows.length, "quantum", "quanta");
  const withCaveats = caveat > 0 ? `${formatCount(caveat)} of them with caveats` : "";
  const more = [
    `${formatCount(succeeded + idle + caveat)} succeeded${withCaveats && `, ${withCaveats}`}.`,
    blocked > 0 && `${formatCount(blocked)} could not run for lack of inputs.`,
    failed > 0 && unknown > 0 && `${formatCount(unknown)} did not finish.`,
  ]
    .filter(Boolean)
    .join(" ");
  if (failed > 0) return { outcome: "failed", headline: `${formatCount(failed)} of ${total} failed`, more };
  if (unknown + blocked > 0)
    return { outcome: "unknown", headline: `${formatCount(unknown + blocked)} of ${total} did not finish`, more };
  return {
    outcome: "succeeded",
    headline: rows.length === 1 ? "The one quantum succeeded" : `All ${total} succeeded`,
    more: withCaveats && `${withCaveats}, such as partial outputs.`,
  };
}

function outcomeBar(rows: readonly Row[]): Html {
  const counts = countOutcomes(rows);
  const present = OUTCOMES.filter((outcome) => counts[outcome] > 0);
  return html`<div class="bar" aria-hidden="true">${present.map((outcome) => html`<i class="${outcome}" style="flex-grow:${counts[outcome]}"></i>`)}</div>`;
}

export function overview(model: Model, { began, elapsed, busy, lanes }: Schedule): Html {
  const { outcome, headline, more } = verdictOf(model);
  const counts = countOutcomes(model.rows);
  const peak = model.rows.reduce((most, { info }) => Math.max(most, info.resourceUsage?.memory ?? 0), 0);
  const totals = [
    ["Started", began && formatInstant(began)],
    ["Elapsed", began && formatSeconds(elapsed)],
    ["Work", began && `${formatSeconds(busy)} on ${formatCount(lanes.length, "worker")}`],
    ["Peak memory", peak && formatBytes(peak)],
  ] as const;
  return html`<section id="overview" class="card verdict ${outcome}" aria-labelledby="verdict">
<h2 id="verdict" class="headline">${verdictMark(outcome)}${headline}</h2>
${more && html`<p>${more}</p>`}
${outcomeBar(model.rows)}
<ul class="legend">${OUTCOMES.map(
    (each) =>
      counts[each] > 0 &&
      html`<li><a href="#quanta" data-outcome="${each}" class="outcome ${each}">${OUTCOME_NAMES[each]} <b>${formatCount(counts[each])}</b></a></li>`,
  )}</ul>
${figures(totals)}${batchJobs(model)}
</section>`;
}

export function outcomeTable({ tasks, rows }: Model): Html {
  const overall = countOutcomes(rows);
  const shown = OUTCOMES.filter((outcome) => overall[outcome] > 0);
  const lines = tasks.map(({ node: { label }, rows: own }) => {
    const counts = countOutcomes(own);
    const cell = (outcome: Outcome): Html =>
      counts[outcome] > 0
        ? html`<a href="#quanta" class="count ${outcome}" data-task="${label}" data-outcome="${outcome}">${formatCount(counts[outcome])}</a>`
        : html`<span class="muted">0</span>`;
    return [label, ...shown.map(cell), formatCount(own.length)];
  });
  return table(
    "Outcomes by task",
    ["Task", ...shown.map((outcome) => OUTCOME_NAMES[outcome]), "Total"],
    lines,
    "numeric",
  );
}

export function resourceTable({ tasks }: Model): Html {
  const sum = (values: Iterable<number>): number => [...values].reduce((total, value) => total + value, 0);
  const timed = tasks.map(({ node, rows }) => ({
    label: node.label,
    seconds: Float64Array.from(rows.flatMap(({ seconds }) => seconds ?? [])).sort(),
    usages: rows.flatMap(({ info }) => info.resourceUsage ?? []),
  }));
  const whole = sum(timed.map(({ seconds }) => sum(seconds)));
  const lines = timed
    .filter(({ seconds }) => seconds.length > 0)
    .map(({ label, seconds, usages }) => [
      label,
      formatCount(seconds.length),
      ...[quantile(seconds, 0.5), quantile(seconds, 0.95), seconds.at(-1)!, sum(seconds)].map(formatSeconds),
      `${Math.round((100 * sum(seconds)) / (whole || 1))}%`,
      formatSeconds(sum(usages.map(({ runTimeCpu }) => runTimeCpu))),
      formatBytes(usages.reduce((most, { memory }) => Math.max(most, memory), 0)),
    ]);
  return table(
    "Time and memory by task",
    ["Task", "Quanta", "Median", "95th percentile", "Longest", "Total", "Share", "CPU", "Peak memory"],
    lines,
    "numeric",
  );
}
