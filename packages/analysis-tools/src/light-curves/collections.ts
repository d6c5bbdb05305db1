// Keeps the chain of photometry showing the present stacks, and only the results that belong to them.
import { createHash } from "node:crypto";
import { type Butler, type DatasetRef, DatasetType, formatEcsv, type Table } from "@skybutler/daf-butler";
import { hideOutdated } from "../reduction/chains.ts";
import { STACKS } from "../reduction/plan.ts";
import { datasetsIn } from "../reduction/queries.ts";
import { REFERENCE } from "../tasks/photometry.ts";
import type { Steps } from "../workflow/steps.ts";

/** The chained collection of catalogues, measurements and light curves. */
export const PHOTOMETRY = "photometry";

/** Stores a reference catalogue in a run that is named after its content, unless it is there, and gives that run. */
export async function storeReference(butler: Butler, table: Table): Promise<string> {
  const run = `references/${createHash("sha256").update(formatEcsv(table)).digest("hex").slice(0, 16)}`;
  if ((await datasetsIn(butler, REFERENCE.name, run, false)).length > 0) return run;
  const dimensions = butler.registry.universe.conform([]);
  await butler.transaction(async () => {
    await butler.registerDatasetType(
      new DatasetType({ name: REFERENCE.name, dimensions, storageClass: REFERENCE.storageClass.name }),
    );
    await butler.registry.registerRun(run);
    await butler.put(table, REFERENCE.name, {}, { run });
  });
  return run;
}

/** Takes out of the chain the inputs of earlier runs, through which it would find frames that have since been excluded. */
export async function dropFormerInputs(steps: Steps, inputs: readonly string[]): Promise<void> {
  const { registry } = await steps.butler();
  const wanted = new Set((await registry.flattenCollections(inputs)).map(({ name }) => name));
  const children = (await registry.findCollection(PHOTOMETRY))?.children ?? [];
  const former = children.filter((name) => !name.startsWith(`${PHOTOMETRY}/`) && !wanted.has(name));
  if (former.length === 0) return;
  steps.announce("butler", "collection-chain", steps.repo, PHOTOMETRY, ...former, "--mode", "remove");
  await registry.setCollectionChain(PHOTOMETRY, former, { mode: "remove" });
}

/** The datasets of a type that a search of a collection finds first, by the keys of their data IDs. */
export async function newestIn(butler: Butler, type: string, collection: string): Promise<Map<string, DatasetRef>> {
  return new Map((await datasetsIn(butler, type, collection, true)).map((ref) => [ref.dataId.key, ref]));
}

/** Hides the results of frames and stacks that are gone, and a light curve whose latest attempt made none. */
export async function hideOutdatedResults(steps: Steps): Promise<void> {
  const butler = await steps.butler();
  const [frames, stacks] = [
    await newestIn(butler, "calibrated_image", STACKS),
    await newestIn(butler, "stack", STACKS),
  ];
  const reports = await newestIn(butler, "light_curve_report", PHOTOMETRY);
  const types = ["stack_catalog", "star_list", "star_fluxes", "variables", "light_curve_report", "light_curve"];
  const current: DatasetRef[] = [];
  for (const type of types) {
    for (const [key, ref] of await newestIn(butler, type, PHOTOMETRY)) {
      const isOfLatestAttempt = type !== "light_curve" || ref.run === reports.get(key)?.run;
      if ((type === "star_fluxes" ? frames : stacks).has(key) && isOfLatestAttempt) current.push(ref);
    }
  }
  await hideOutdated(steps, PHOTOMETRY, types, current);
}
