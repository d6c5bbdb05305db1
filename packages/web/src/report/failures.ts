import { formatDataId } from "@skybutler/daf-butler";
import { groupBy } from "@skybutler/daf-butler/internal";
import { failureCause } from "@skybutler/pipe-base/internal";
import { formatCount } from "../shared/format.ts";
import { type Html, html, section } from "../shared/html.ts";
import { clip, logLines } from "../shared/log-lines.ts";
import type { Model, Row } from "./model.ts";

const MOST_CAUSES = 50;
const IDS_SHOWN = 8;
const MOST_IDS = 1000;
const LOGS_SHOWN = 3;
const TAIL_MESSAGES = 8;

const causeOf = ({ info: { taskLabel, exception } }: Row): string =>
  failureCause(taskLabel, exception?.typeName, exception?.message);

function link({ index, info }: Row): Html {
  return html`<a href="#quantum-${index}">${formatDataId(info.dataId, "words") || info.taskLabel}</a>`;
}

function linkWithJob(row: Row): Html {
  const job = row.info.attempts.at(-1)?.job;
  return html`${link(row)}${job && html` <span class="muted">in the Slurm job ${job.id} on ${job.node}</span>`}`;
}

function listOf(rows: readonly Row[], item: (row: Row) => Html): Html {
  const list = (part: readonly Row[]): Html =>
    html`<ul class="ids">${part.map((row) => html`<li>${item(row)}</li>`)}</ul>`;
  const rest = rows.slice(IDS_SHOWN, MOST_IDS);
  const beyond =
    rows.length > MOST_IDS && html`<p>The table of quanta has the other ${formatCount(rows.length - MOST_IDS)}.</p>`;
  return html`${list(rows.slice(0, IDS_SHOWN))}${
    rest.length > 0 &&
    html`<details><summary>${formatCount(rows.length - IDS_SHOWN)} more</summary>${list(rest)}${beyond}</details>`
  }`;
}

function blockedBy(failures: readonly Row[]): Html {
  const reached = new Set(failures);
  for (const { children } of reached) for (const child of children) if (child.outcome === "blocked") reached.add(child);
  const blocked = [...reached].slice(failures.length).sort((a, b) => a.index - b.index);
  if (blocked.length === 0) return html`<p class="muted">It blocked no other quantum.</p>`;
  const tasks = groupBy(blocked, ({ info }) => info.taskLabel);
  const byTask = Array.from(tasks, ([label, own]) => `${formatCount(own.length)} ${label}`).join(", ");
  return html`<details><summary>Blocked ${formatCount(blocked.length, "quantum", "quanta")}: ${byTask}</summary>
${listOf(blocked, (row) => html`${row.info.taskLabel} ${link(row)}`)}</details>`;
}

async function logTail({ info, reader }: Row, position: number): Promise<Html> {
  const records = (await reader.fetchLogs([info.id])).get(info.id)?.at(-1);
  const name = formatDataId(info.dataId, "words") || info.taskLabel;
  if (!records?.length) return html`<p class="muted">There is no log of ${name}.</p>`;
  return html`<details${position === 0 && html` open`}><summary>End of the log of ${name}</summary>
<pre class="log" tabindex="0">${logLines(records, TAIL_MESSAGES).map(([level, text]) => html`<span data-level="${level}">${text}\n</span>`)}</pre></details>`;
}

async function cause(rows: readonly Row[]): Promise<Html> {
  const { taskLabel, exception, attempts } = rows[0]!.info;
  const tails = await Promise.all(rows.slice(0, LOGS_SHOWN).map(logTail));
  return html`<article class="card cause">
<h3><span class="badge failed">${formatCount(rows.length)} failed</span> ${exception?.typeName ?? "No recorded error"} in ${taskLabel}</h3>
<p class="message">${clip(exception?.message ?? attempts.at(-1)?.problem ?? "", 1000)}</p>
${listOf(rows, linkWithJob)}${tails}${blockedBy(rows)}
</article>`;
}

/** The section on failures. Readers need it most, so it is plain HTML that works without scripts. */
export async function failures({ rows }: Model): Promise<Html | undefined> {
  const failed = rows.filter(({ outcome }) => outcome === "failed");
  const groups = groupBy(failed, causeOf);
  const troubled = rows.filter(({ info }) => info.attempts.at(-1)?.problem);
  if (groups.size + troubled.length === 0) return undefined;
  const causes = [...groups.values()].sort((a, b) => b.length - a.length);
  const rare = causes.slice(MOST_CAUSES).flat();
  return section("failures", "Failures", causes.length > 1 && `${causes.length} causes, the most common first.`, [
    await Promise.all(causes.slice(0, MOST_CAUSES).map(cause)),
    rare.length > 0 &&
      html`<article class="card cause"><h3><span class="badge failed">${formatCount(rare.length)} failed</span> of rarer causes</h3>
${listOf(rare, (row) => html`${row.info.taskLabel} ${link(row)} ${clip(row.info.exception?.message ?? "", 200)}`)}${blockedBy(rare)}</article>`,
    troubled.length > 0 &&
      html`<article class="card cause"><h3><span class="badge caveat">${formatCount(troubled.length)}</span> Missing or damaged files</h3>
${listOf(troubled, (row) => html`${row.info.taskLabel} ${link(row)} ${clip(row.info.attempts.at(-1)!.problem!, 400)}`)}</article>`,
  ]);
}
