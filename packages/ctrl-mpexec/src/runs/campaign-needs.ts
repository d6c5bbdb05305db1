// Sizes a run's jobs from the site file, the tasks, and what earlier runs measured.
import { type Butler, InvalidArgumentError, isButlerError } from "@skybutler/daf-butler";
import { didYouMean, someOf } from "@skybutler/daf-butler/internal";
import { findProvenance, ProvenanceQuantumGraphReader, type QuantumGraph } from "@skybutler/pipe-base";
import { readTaskUsage, type TaskUsage } from "@skybutler/pipe-base/internal";
import { Needs } from "../backends/batch/needs.ts";
import { DEFAULT_SITE, type Site } from "../backends/batch/site.ts";
import { readSlurmSite } from "../backends/slurm/site-file.ts";
import type { ExecutionOptions } from "../scheduler/options.ts";
import { findCampaign } from "./find-campaign.ts";
import type { SlurmOptions } from "./slurm-options.ts";

/** A large repository has thousands of runs, and few of them have these tasks. */
const MOST_RUNS_OPENED = 20;

/** For each task, what it used in the latest run that has it: first among this output's runs, then among all. */
export async function measuredUsage(butler: Butler, graph: QuantumGraph): Promise<Map<string, TaskUsage>> {
  const { output, outputRun } = graph.header;
  const isOwn = (run: string): number => Number(run === outputRun || (!!output && run.startsWith(`${output}/`)));
  // The id of a provenance dataset begins with the time at which it was stored.
  const stored = (await findProvenance(butler)).sort((a, b) => isOwn(b.run) - isOwn(a.run) || b.id.localeCompare(a.id));
  const measured = new Map<string, TaskUsage>();
  for (const ref of stored.slice(0, MOST_RUNS_OPENED)) {
    const missing = graph.taskLabels.filter((label) => !measured.has(label));
    if (missing.length === 0) break;
    try {
      using reader = await ProvenanceQuantumGraphReader.open(await butler.openSource(ref));
      const same = missing.filter(
        (label) =>
          reader.pipelineGraph.tasks.get(label)?.taskClassName === graph.pipelineGraph.task(label).taskClassName,
      );
      const usage = same.length > 0 ? await readTaskUsage(reader) : [];
      for (const [label, used] of usage) if (same.includes(label)) measured.set(label, used);
    } catch (error) {
      // A file that is damaged or private only costs its figures.
      if (!isButlerError(error)) throw error;
    }
  }
  return measured;
}

/** One site file may serve several pipelines, so a label that is not in this one is refused only if it looks misspelt. */
function checkSite({ tasks }: Site, graph: QuantumGraph, { taskLabels, notice }: SlurmOptions): void {
  const known = taskLabels ?? [...graph.pipelineGraph.tasks.keys()];
  const withoutEntry = known.filter((label) => !Object.hasOwn(tasks, label));
  const unused: string[] = [];
  for (const [label, { place, groupBy = [] }] of Object.entries(tasks)) {
    const hint = known.includes(label) ? "" : didYouMean(label, withoutEntry);
    if (hint) {
      throw new InvalidArgumentError(
        `${place}: The pipeline has no task "${label}".${hint} If not, give that task an entry too, which may be empty.`,
      );
    }
    if (!known.includes(label)) unused.push(`"${label}" (${place})`);
    const dimensions = graph.pipelineGraph.tasks.get(label)?.dimensions;
    const wrong = dimensions && groupBy.find((name) => !dimensions.has(name));
    if (wrong !== undefined) {
      throw new InvalidArgumentError(
        `${place}: "groupBy" names "${wrong}", but the dimensions of "${label}" are ${dimensions!.names.join(", ")}.`,
      );
    }
  }
  if (unused.length > 0) notice?.(`The site file names tasks that are not in this pipeline: ${someOf(unused, 3)}.`);
}

/** What a command's quanta need. Without a site file, a run that was on Slurm before keeps the one that it had. */
export async function needsOf(
  butler: Butler,
  graph: QuantumGraph,
  options: ExecutionOptions,
  slurm: SlurmOptions,
): Promise<Needs> {
  const file = slurm.site ? undefined : (await findCampaign(butler, graph.header.outputRun))?.record.siteFile;
  const site = slurm.site ?? (file === undefined ? DEFAULT_SITE : await readSlurmSite(file));
  checkSite(site, graph, slurm);
  return new Needs(graph, site, options, await measuredUsage(butler, graph));
}
