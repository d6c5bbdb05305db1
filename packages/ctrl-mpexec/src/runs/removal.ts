import type { Butler } from "@skybutler/daf-butler";
import { OutputCollectionError } from "../errors.ts";
import { Workspace } from "../writing/workspace.ts";

/** Collections to remove, by kind. Parents come before their children. */
export interface Removal {
  readonly runs: string[];
  readonly chains: string[];
  readonly others: string[];
}

const listFor = (removal: Removal, type: string): string[] =>
  type === "RUN" ? removal.runs : type === "CHAINED" ? removal.chains : removal.others;

async function childrenOfChain(butler: Butler, name: string): Promise<readonly string[]> {
  const { type, children } = await butler.registry.getCollection(name);
  if (type === "CHAINED") return children;
  const command = type === "RUN" ? "remove-runs" : "remove-collections";
  throw new OutputCollectionError(
    `"${name}" is a ${type} collection, not a CHAINED one. Remove it with "butler ${command}".`,
  );
}

async function refuseOtherParents(butler: Butler, name: string, allowed: readonly string[]): Promise<void> {
  const parents = (await butler.registry.getCollectionParentChains(name)).filter((parent) => !allowed.includes(parent));
  if (parents.length === 0) return;
  throw new OutputCollectionError(
    `"${name}" is still part of ${parents.map((parent) => `"${parent}"`).join(", ")}. ` +
      'Take it out with "butler collection-chain --mode remove", or remove that chain first.',
  );
}

/** An output chain with those of its children whose names start with its own. It changes nothing. */
export async function planPurge(
  butler: Butler,
  chain: string,
  { recursive = false }: { recursive?: boolean } = {},
): Promise<Removal> {
  const removal: Removal = { runs: [], chains: [chain], others: [] };
  const children = [...(await childrenOfChain(butler, chain))];
  await refuseOtherParents(butler, chain, []);
  const doomed = new Set<string>();
  for (const name of children) {
    if (!name.startsWith(chain) || doomed.has(name)) continue;
    const child = await butler.registry.getCollection(name);
    doomed.add(name);
    listFor(removal, child.type).push(name);
    if (recursive && child.type === "CHAINED") children.push(...child.children);
  }
  for (const name of doomed) await refuseOtherParents(butler, name, removal.chains);
  return removal;
}

/** The collections under an output chain's name that it no longer holds, such as replaced runs. It changes nothing. */
export async function planCleanup(butler: Butler, chain: string): Promise<Removal> {
  const removal: Removal = { runs: [], chains: [], others: [] };
  const held = new Set(await childrenOfChain(butler, chain));
  for (const name of held) for (const child of (await butler.registry.getCollection(name)).children) held.add(child);
  // Python takes every name with the prefix, and so the output "night10" for a leftover of "night1".
  const leftovers = (await butler.registry.queryCollections()).filter(
    ({ name }) => name.startsWith(`${chain}/`) && !held.has(name),
  );
  for (const { name, type } of leftovers) listFor(removal, type).push(name);
  for (const { name } of leftovers) await refuseOtherParents(butler, name, removal.chains);
  return removal;
}

/**
 * Removes all the collections, with the datasets of the runs, or none.
 * @throws RunLockedError if a command is writing to one of the runs.
 */
export async function applyRemoval(butler: Butler, { runs, chains, others }: Removal): Promise<void> {
  const locks: Workspace[] = [];
  try {
    for (const run of runs) locks.push(await Workspace.claim(butler, run, { exclusive: true }));
    await butler.transaction(async () => {
      for (const chain of chains) await butler.registry.setCollectionChain(chain, []);
      for (const name of [...chains, ...others]) await butler.registry.removeCollection(name);
      if (runs.length > 0) await butler.removeRuns(runs);
    });
  } finally {
    for (const lock of locks) await lock.release();
  }
}
