import { createHash } from "node:crypto";
import type { Butler } from "@skybutler/daf-butler";
import { writeFileAtomically } from "@skybutler/daf-butler/internal";
import { type Finding, findProvenance, ProvenanceQuantumGraphReader } from "@skybutler/pipe-base";
import { script, styles } from "#report-assets";
import { formatCount, formatSeconds } from "../shared/format.ts";
import { Html, html, section } from "../shared/html.ts";
import { packedDetails, packedIndex } from "./details.ts";
import { diagram } from "./diagram.ts";
import { failures } from "./failures.ts";
import { type Model, makeModel, type Reader } from "./model.ts";
import { outcomeTable, overview, resourceTable, verdictOf } from "./overview.ts";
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

function timelineLead({ criticalPath, critical, elapsed, pauses }: Schedule): string {
  const path = `The critical path is the longest chain of quanta that need one another: ${formatCount(criticalPath.length, "quantum", "quanta")}`;
  const paused = pauses.length > 0 ? " Dashed lines mark pauses, which are left out." : "";
  return `${path}, ${formatSeconds(critical)} of the ${formatSeconds(elapsed)}. No number of workers would finish sooner.${paused}`;
}

/** A placeholder that the page's script fills in. */
function live(part: string): Html {
  return html`<div class="card" data-part="${part}"><noscript>This part needs JavaScript.</noscript></div>`;
}

async function* page(model: Model, { title, butler }: ReportOptions): AsyncGenerator<Html> {
  const schedule = makeSchedule(model);
  const isTimed = schedule.bars.length > 0;
  const name = title ?? model.readers.at(-1)?.header.outputRun ?? "Empty run";
  const sections = {
    failures: await failures(model),
    pipeline:
      model.tasks.length > 0 &&
      section("pipeline", "Pipeline", "", html`<div class="card split">${diagram(model)}${outcomeTable(model)}</div>`),
    timeline: isTimed && section("timeline", "Timeline", timelineLead(schedule), live("timeline")),
    resources:
      isTimed &&
      section(
        "resources",
        "Time and memory",
        "A box holds the middle half of a task's quanta, and its line all of them. Memory is that of the whole worker.",
        [live("resources"), html`<div class="card">${resourceTable(model)}</div>`],
      ),
    images: butler && (await (await import("./previews.ts")).previews(model, butler)),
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
<title>${name}: ${verdictOf(model).headline}</title>
<link rel="icon" href="data:,">
<style>${new Html(styles)}</style></head>
<body><header class="top"><a class="brand" href="#top">Skybutler</a><nav aria-label="Sections">${links}</nav></header>
<main id="top"><p class="eyebrow">Run report</p><h1>${name}</h1>
${overview(model, schedule)}
${Object.values(sections)}
</main>
${packedIndex(model, schedule)}<script>${new Html(script)}</script>\n`;
  yield* packedDetails(model);
  yield html`</body></html>\n`;
}

/**
 * Writes one page about all the runs. Within each list, a quantum hides the same quantum of any run listed after it.
 */
export async function writeReport(
  chains: readonly (readonly Reader[])[],
  file: string,
  options: ReportOptions = {},
): Promise<void> {
  const model = await makeModel(chains);
  async function* bytes(): AsyncGenerator<Uint8Array> {
    for await (const { text } of page(model, options)) yield Buffer.from(text);
  }
  await writeFileAtomically(file, bytes());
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
    const chains: Reader[][] = [];
    for (const collection of collections) {
      const refs = (await butler.registry.findCollection(collection)) ? await findProvenance(butler, [collection]) : [];
      for (const ref of refs)
        if (!readers.has(ref.run))
          readers.set(ref.run, await ProvenanceQuantumGraphReader.open(await butler.openSource(ref)));
      chains.push(refs.map(({ run }) => readers.get(run)!));
    }
    if (readers.size > 0) await writeReport(chains, file, { ...options, butler });
    return readers.size > 0;
  } finally {
    for (const reader of readers.values()) reader.close();
  }
}
