// Left to itself, the bundler makes a file for each set of commands that share code, and a run loads 170 of them. Each
// costs time to load, and so does every call from one to another. So those that everyday work loads together are merged.
import type { Rolldown } from "tsdown";

type Chunk = Rolldown.OutputChunk;

const OPEN = [/cli.dist.shared.open-butler\.js$/, /sqlite.open-file\.js$/];

/** The modules that each kind of work starts from. */
const USES: Readonly<Record<string, readonly RegExp[]>> = {
  butler: [/src.butler\.ts$/],
  open: OPEN,
  query: [/cli.dist.butler.query-datasets\.js$/, ...OPEN],
  import: [/cli.dist.butler.import\.js$/, /exports.import\.js$/, ...OPEN],
  plan: [/cli.dist.pipetask.qgraph\.js$/, ...OPEN],
  run: [/src.pipetask\.ts$/, /cli.dist.pipetask.run\.js$/, ...OPEN],
  worker: [/src.worker\.ts$/, /graph.import-task\.js$/],
  tasks: [/testing.probe-task\.js$/],
  pixels: [/analysis-tools.dist.index\.js\?whole$/],
};

function loadedBy(starts: readonly RegExp[], chunks: readonly Chunk[]): Set<Chunk> {
  const loaded = new Set(
    starts.map((start) => {
      const chunk = chunks.find(({ moduleIds }) => moduleIds.some((id) => start.test(id)));
      if (!chunk) throw new Error(`No module of the bundle matches ${start}. Correct it in merge-chunks.ts.`);
      return chunk;
    }),
  );
  for (const { imports } of loaded) for (const chunk of chunks) if (imports.includes(chunk.fileName)) loaded.add(chunk);
  return loaded;
}

/**
 * From the chunks of a trial build, one group for each set of uses. So none of them loads more code than before, and
 * the groups import each other in no circle.
 */
export function mergedChunks(chunks: readonly Chunk[]): Rolldown.CodeSplittingOptions {
  const uses = Object.entries(USES).map(([name, starts]) => [name, loadedBy(starts, chunks)] as const);
  const groups = new Map<string, string>();
  for (const chunk of chunks.filter(({ isEntry }) => !isEntry)) {
    const name = uses.flatMap(([use, loaded]) => (loaded.has(chunk) ? use : [])).join("-");
    for (const id of name ? chunk.moduleIds : []) groups.set(id, name);
  }
  return { includeDependenciesRecursively: false, groups: [{ name: (id) => groups.get(id) ?? null }] };
}
