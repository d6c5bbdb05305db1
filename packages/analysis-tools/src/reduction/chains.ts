// Keeps the chains of a reduction showing what a new repository would hold. No dataset is deleted for that.
import type { Butler, DatasetRef } from "@skybutler/daf-butler";
import { counted } from "@skybutler/daf-butler/internal";
import type { Steps } from "../workflow/steps.ts";
import { datasetsIn } from "./queries.ts";

/** Takes out of an output chain the masters that an earlier run had as inputs and the next must not find. */
export async function dropOldInputs(steps: Steps, chain: string, inputs: readonly string[]): Promise<void> {
  const { registry } = await steps.butler();
  const wanted = new Set((await registry.flattenCollections(inputs)).map(({ name }) => name));
  const old = ((await registry.findCollection(chain))?.children ?? []).filter(
    (name) => /^(calib|masters)\//.test(name) && !name.startsWith(`${chain}/`) && !wanted.has(name),
  );
  if (old.length === 0) return;
  steps.announce("butler", "collection-chain", steps.repo, chain, ...old, "--mode", "remove");
  await registry.setCollectionChain(chain, old, { mode: "remove" });
}

async function allDatasetsIn(butler: Butler, run: string): Promise<DatasetRef[]> {
  const refs: DatasetRef[][] = [];
  for (const { name } of (await butler.registry.getCollectionSummary(run)).datasetTypes)
    refs.push(await datasetsIn(butler, name, run, false));
  return refs.flat();
}

/**
 * Hides from a chain its datasets of some types, unless one with their data ID is `current`. A run cannot hide a part of
 * itself, so its place in the chain is taken by a TAGGED collection of the rest, `<run>/current`.
 */
export async function hideOutdated(
  steps: Steps,
  chain: string,
  types: readonly string[],
  current: readonly DatasetRef[],
): Promise<void> {
  const butler = await steps.butler();
  const { registry } = butler;
  const keyOf = ({ datasetType, dataId }: DatasetRef): string => `${datasetType.name} ${dataId.key}`;
  const keys = new Set(current.map(keyOf));
  const outdated: DatasetRef[] = [];
  for (const type of types) {
    const refs = await datasetsIn(butler, type, chain, false);
    for (const ref of refs) if (ref.run.startsWith(`${chain}/`) && !keys.has(keyOf(ref))) outdated.push(ref);
  }
  if (outdated.length === 0) return;
  await butler.transaction(async () => {
    let { children } = await registry.getCollection(chain);
    for (const run of new Set(outdated.map((ref) => ref.run))) {
      const rest = `${run}/current`;
      if (await registry.registerCollection(rest, "TAGGED"))
        await registry.associate(rest, await allDatasetsIn(butler, run));
      await registry.disassociate(
        rest,
        outdated.filter((ref) => ref.run === run),
      );
      children = children.map((name) => (name === run ? rest : name));
    }
    await registry.setCollectionChain(chain, [...new Set(children)]);
  });
  steps.say(
    `Took ${counted(outdated.length, "outdated result")} out of ${chain}. The runs that made them still hold them.`,
  );
}

/** Removes the chains of masters and the CALIBRATION collections that earlier reductions made and this one has not. */
export async function removeUnused(steps: Steps, used: readonly string[]): Promise<void> {
  const { registry } = await steps.butler();
  const ours = /^(masters\/(bias|dark|flat_dark|flat)\/\d{8}|calib\/(bias|dark|flat_dark|flat))(-\d+)?$/;
  for (const { name } of await registry.queryCollections(["masters/*", "calib/*"], {
    types: ["CHAINED", "CALIBRATION"],
  }))
    if (ours.test(name) && !used.includes(name)) await steps.removeCollection(name);
}
