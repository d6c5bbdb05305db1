import type { Butler } from "@skybutler/daf-butler";
import { checkOptions } from "@skybutler/daf-butler/internal";
import type { QuantumGraph } from "@skybutler/pipe-base";
import { CampaignFolder } from "../backends/batch/campaign-folder.ts";
import { BatchSystemError, OutputCollectionError } from "../protocol/errors.ts";
import { Workspace } from "../writing/workspace.ts";
import { findCampaign } from "./find-campaign.ts";
import { isOwnRun, otherUserOf } from "./own-runs.ts";

/** Collections to remove, by kind. Parents come before their children. */
export interface Removal {
  readonly runs: string[];
  readonly chains: string[];
  readonly others: string[];
  /** Collections that stay, although their names start with the chain's. */
  readonly spared?: string[] | undefined;
}

async function childrenOfChain(butler: Butler, name: string): Promise<readonly string[]> {
  const { type, children } = await butler.registry.getCollection(name);
  if (type === "CHAINED") return children;
  const command = type === "RUN" ? "remove-runs" : "remove-collections";
  throw new OutputCollectionError(
    `"${name}" is a ${type} collection, not a CHAINED one. Remove it with "butler ${command}".`,
  );
}

async function refuseIfUsed(butler: Butler, name: string, chains: readonly string[]): Promise<void> {
  const user = await otherUserOf(butler, name, chains);
  if (user === undefined) return;
  const isChain = (await butler.registry.getCollection(user)).type === "CHAINED";
  throw new OutputCollectionError(
    isChain
      ? `"${name}" is still part of "${user}". Take it out with "butler collection-chain --mode remove", or remove that chain first.`
      : `Datasets of "${name}" are still part of "${user}". Remove that collection first, with "butler remove-collections".`,
  );
}

/**
 * An output chain with its own output runs. With `recursive`, the same goes for the chains that it holds under its
 * name. It changes nothing.
 *
 * @throws OutputCollectionError if another collection still uses any of them.
 */
export async function planPurge(
  butler: Butler,
  chain: string,
  options: { readonly recursive?: boolean | undefined } = {},
): Promise<Removal> {
  checkOptions("planPurge", options, { recursive: true });
  const [chains, runs, alike] = [new Set([chain]), new Set<string>(), new Set<string>()];
  for (const parent of chains) {
    const children = await childrenOfChain(butler, parent);
    for (const name of children.filter((child) => child.startsWith(chain))) {
      const { type } = await butler.registry.getCollection(name);
      alike.add(name);
      for (const owner of new Set([chain, parent]))
        if (type === "RUN" && (await isOwnRun(butler, owner, name))) runs.add(name);
      if (type === "CHAINED" && options.recursive && name.startsWith(`${chain}/`)) chains.add(name);
    }
  }
  for (const name of [...chains, ...runs]) await refuseIfUsed(butler, name, [...chains]);
  const spared = [...alike].filter((name) => !chains.has(name) && !runs.has(name));
  return { runs: [...runs], chains: [...chains], others: [], spared };
}

/** The output runs of a chain that no collection holds any longer, such as replaced ones. It changes nothing. */
export async function planCleanup(butler: Butler, chain: string): Promise<Removal> {
  const { registry } = butler;
  const children = await childrenOfChain(butler, chain);
  const held = await registry.queryCollections(children, { flattenChains: true, includeChains: true });
  const isHeld = new Set(held.map(({ name }) => name));
  const alike = (await registry.queryCollections()).filter(
    ({ name }) => name.startsWith(`${chain}/`) && !isHeld.has(name),
  );
  const runs = new Set<string>();
  for (const { name, type } of alike)
    if (type === "RUN" && (await isOwnRun(butler, chain, name)) && (await otherUserOf(butler, name, [])) === undefined)
      runs.add(name);
  const spared = alike.map(({ name }) => name).filter((name) => !runs.has(name));
  return { runs: [...runs], chains: [], others: [], spared };
}

/**
 * Removes all the collections, with the datasets of the runs, or none.
 * @throws RunLockedError if a command is writing to one of the runs.
 * @throws BatchSystemError if one is a campaign that is under way.
 */
export async function applyRemoval(butler: Butler, { runs, chains, others }: Removal): Promise<void> {
  const locks: Workspace[] = [];
  try {
    for (const run of runs) locks.push(await Workspace.claim(butler, run, { exclusive: true }));
    for (const run of runs) {
      // A queued coordinator holds no lock, and once the run is gone nothing could find its jobs.
      if (!(await findCampaign(butler, run))?.isUnderWay) continue;
      throw new BatchSystemError(`The run "${run}" is under way on Slurm. End it first, with "pipetask cancel".`);
    }
    await butler.transaction(async () => {
      for (const chain of chains) await butler.registry.setCollectionChain(chain, []);
      for (const name of [...chains, ...others]) await butler.registry.removeCollection(name);
      // Someone may have found a use for a run while a person was reading the plan.
      for (const run of runs) await refuseIfUsed(butler, run, []);
      if (runs.length > 0) await butler.removeRuns(runs);
    });
    for (const run of runs) await CampaignFolder.of(butler, run)?.remove();
  } finally {
    // A sweep looks at every other workspace, so only the last release makes one.
    for (const lock of locks) await lock.release({ sweeps: lock === locks.at(-1) });
  }
}

/**
 * Refuses to prune the run that a graph's run replaces at the head of a chain, unless it is that chain's own output
 * and nothing else uses it.
 */
export async function checkPrunable(butler: Butler, graph: QuantumGraph, chain: string, run: string): Promise<void> {
  const refuse = (reason: string): never => {
    throw new OutputCollectionError(`The run "${run}" cannot be pruned: ${reason}. Leave out --prune-replaced.`);
  };
  if (!(await isOwnRun(butler, chain, run))) refuse(`nothing shows that it is an output of "${chain}"`);
  const user = await otherUserOf(butler, run, [chain]);
  if (user !== undefined) refuse(`"${user}" still uses it`);
  for (const ref of graph.overallInputRefs())
    if (ref.run === run) refuse(`the graph reads its ${ref.datasetType.name}`);
}
