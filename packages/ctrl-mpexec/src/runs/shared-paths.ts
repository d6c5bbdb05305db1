// Batch jobs have no registry to ask whether a path is free. So where a template gives several outputs of a graph one
// path, as it does for the groups "M 31" and "M_31", each of them gets its id in its name, and any job can tell which.

import { type LimitedButler, openSource } from "@skybutler/daf-butler";
import { datastoreOf, writeFileAtomically } from "@skybutler/daf-butler/internal";
import type { QuantumGraph } from "@skybutler/pipe-base";
import { digestOf, exists, removeQuietly } from "../writing/files.ts";

/** The ids of the outputs of a whole graph that would share a file. */
export function findSharingPaths(graph: QuantumGraph, butler: LimitedButler): Set<string> {
  const sharing = new Set<string>();
  for (const store of datastoreOf(butler).fileStores) {
    const owners = new Map<string, string>();
    for (const ref of graph.outputRefs()) {
      if (!store.accepts(ref)) continue;
      const stem = store.settings.rules.stemOf(ref);
      const owner = owners.get(stem);
      if (owner === undefined) owners.set(stem, ref.id);
      else sharing.add(owner).add(ref.id);
    }
  }
  return sharing;
}

function noteOf({ graphId, header }: QuantumGraph, butler: LimitedButler): string | undefined {
  const name = digestOf(`${graphId} ${header.outputRun}`);
  const [store] = datastoreOf(butler).fileStores;
  return store?.locationOf({ path: `.skybutler/shared-paths-${name}.json` });
}

/** Leaves the answer of `findSharingPaths` in the datastore, so that a job need load only its own part of the graph. */
export async function noteSharingPaths(graph: QuantumGraph, butler: LimitedButler): Promise<void> {
  const note = noteOf(graph, butler);
  if (note) await writeFileAtomically(note, JSON.stringify([...findSharingPaths(graph, butler)]));
}

export async function recallSharingPaths(graph: QuantumGraph, butler: LimitedButler): Promise<Set<string> | undefined> {
  const note = noteOf(graph, butler);
  if (!note || !(await exists(note))) return undefined;
  return new Set(JSON.parse(new TextDecoder().decode(await (await openSource(note)).read())) as string[]);
}

export async function forgetSharingPaths(graph: QuantumGraph, butler: LimitedButler): Promise<void> {
  const note = noteOf(graph, butler);
  if (note) await removeQuietly(note);
}
