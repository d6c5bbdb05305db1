import { createHash } from "node:crypto";
import type { Butler } from "@skybutler/daf-butler";
import { writeFileAtomically } from "@skybutler/daf-butler/internal";
import type { Finding } from "@skybutler/pipe-base";
import { script, styles } from "#report-assets";
import { formatCount, formatSeconds } from "../shared/format.ts";
import { Html, html, section } from "../shared/html.ts";
import { type CurrentQuanta, currentQuanta, openChains, type Reader } from "./chains.ts";
import { packedIndex, readDetails } from "./details.ts";
import { diagram } from "./diagram.ts";
import { failures } from "./failures.ts";
import { findingSections } from "./findings.ts";
import { type Model, makeModel } from "./model.ts";
import { outcomeTable, overview, resourceTable, verdictOf } from "./overview.ts";
import { previews } from "./previews.ts";
import { software } from "./software.ts";
import { makeSchedule, type Schedule } from "./timeline.ts";

export interface ReportOptions {
  /** By default, the name of the run. */
  readonly title?: string | undefined;
  /** For the previews of images; without one there are none. */
  readonly butler?: Butler | undefined;
  /** What the program that ran the pipelines has found. Each takes the place of the tasks' findings of its title. */
  readonly findings?: readonly Finding[] | undefined;
}

function timelineLead({ criticalPath, critical, elapsed, lanes, pauses }: Schedule): string {
  const took = `This took ${formatSeconds(elapsed)} on ${formatCount(lanes.length, "worker")}.`;
  const least = `The least time that any number of workers could take is ${formatSeconds(critical)}.`;
  const path = `That is the critical path, the longest chain of quanta that need one another (${formatCount(criticalPath.length)} here).`;
  return `${took} ${least} ${path}${pauses.length > 0 ? " Dashed lines mark pauses, which are left out." : ""}`;
}

/** A placeholder that the page's script fills in. */
function live(part: string): Html {
  return html`<div class="card" data-part="${part}"><noscript>This part needs JavaScript.</noscript></div>`;
}

async function* page(model: Model, { title, butler, findings = [] }: ReportOptions): AsyncGenerator<Html> {
  const { blocks, published } = await readDetails(model);
  const found = await findingSections([...findings.map((finding) => ({ finding })), ...published], butler);
  const verdict = verdictOf(model);
  // Results lead only if the run went through. Otherwise the reader must first learn that they are incomplete.
  const resultsLead = verdict.outcome === "succeeded";
  const schedule = makeSchedule(model);
  const isTimed = schedule.bars.length > 0;
  const name = title ?? model.readers.at(-1)?.header.outputRun ?? "Empty run";
  const hasFindings = Boolean(found.results ?? found.charts);
  const sections = {
    failures: await failures(model),
    results: found.results,
    charts: found.charts,
    overview: resultsLead && hasFindings && overview(model, schedule),
    pipeline:
      model.tasks.length > 0 &&
      section("pipeline", "Pipeline", "", html`<div class="card beside">${outcomeTable(model)}${diagram(model)}</div>`),
    timeline: isTimed && section("timeline", "Timeline", timelineLead(schedule), live("timeline")),
    resources:
      isTimed &&
      section(
        "resources",
        "Time and memory",
        "A box holds the middle half of a task's quanta, and its line all of them. Memory is that of the whole worker.",
        [live("resources"), html`<div class="card">${resourceTable(model)}</div>`],
      ),
    images: butler && (await previews(model, butler, found)),
    quanta: section("quanta", "Quanta", "Open one for its inputs, outputs and log.", live("quanta")),
    configs: await software(model),
  };
  const links = Object.entries(sections).map(
    ([id, shown]) => shown && html`<a href="#${id}">${id[0]!.toUpperCase() + id.slice(1)}</a>`,
  );
  // The policy lets the browser run our script and nothing else, and fetch nothing.
  const hash = createHash("sha256").update(script).digest("base64");
  yield html`<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-${hash}'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${name}: ${(resultsLead && found.headline) || verdict.headline}</title>
<link rel="icon" href="data:,">
<style>${new Html(styles)}</style></head>
<body><header class="top"><a class="brand" href="#top">Skybutler</a><nav aria-label="Sections">${links}</nav></header>
<main id="top"><p class="eyebrow">Run report</p><h1>${name}</h1>
${!sections.overview && overview(model, schedule)}
${Object.values(sections)}
</main>
${packedIndex(model, schedule, found.plots)}<script>${new Html(script)}</script>\n`;
  yield* blocks;
  yield html`</body></html>\n`;
}

async function writePage(quanta: CurrentQuanta, file: string, options: ReportOptions): Promise<void> {
  async function* bytes(): AsyncGenerator<Uint8Array> {
    for await (const { text } of page(makeModel(quanta), options)) yield Buffer.from(text);
  }
  await writeFileAtomically(file, bytes());
}

/** Writes the page of one run, with all its quanta, whatever has happened since. */
export async function writeReport(reader: Reader, file: string, options: ReportOptions = {}): Promise<void> {
  await writePage(await currentQuanta([[{ reader }]]), file, options);
}

/** Writes a report on every run in some collections. Returns false, and writes nothing, if none has provenance. */
export async function writeRunReport(
  butler: Butler,
  collections: readonly string[],
  file: string,
  options: Omit<ReportOptions, "butler"> = {},
): Promise<boolean> {
  const readers = new Map<string, Reader>();
  try {
    const chains = await openChains(butler, collections, readers);
    if (readers.size > 0) await writePage(await currentQuanta(chains, butler), file, { ...options, butler });
    return readers.size > 0;
  } finally {
    for (const reader of readers.values()) reader.close();
  }
}
