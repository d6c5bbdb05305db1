import { Butler, type Registry } from "@skybutler/daf-butler";
import type { Completer } from "../framework/index.ts";

function fromRegistry(list: (registry: Registry) => Promise<readonly { readonly name: string }[]>): Completer {
  return async (typed) => {
    const repo = typed.source ?? typed.repo;
    if (repo === undefined) return [];
    await using butler = await Butler.open(repo);
    return (await list(butler.registry)).map(({ name }) => name);
  };
}

export const collectionNames = fromRegistry((registry) => registry.queryCollections("*"));
export const datasetTypeNames = fromRegistry((registry) => registry.queryDatasetTypes("*"));
export const elementNames = fromRegistry(async ({ universe }) => [...universe.elements]);
