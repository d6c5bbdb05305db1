// Left to itself, the bundler makes a file for each set of commands that share code, and a run loads 170 of them. Each
// file takes time to load, so we merge those that the same kinds of work need. A trial build shows which those are.
import type { Rolldown } from "tsdown";

type Chunk = Rolldown.OutputChunk;

const OPEN = [/cli.dist.shared.open-butler\.js$/, /sqlite.open-file\.js$/];

/** Every program loads this much before it reads its command line. */
const START = [/src.butler\.ts$/];

/** The modules that each kind of work starts from. */
const USES: Readonly<Record<string, readonly RegExp[]>> = {
  open: OPEN,
  query: [/cli.dist.butler.query-collections\.js$/, /cli.dist.butler.query-datasets\.js$/, ...OPEN],
  plan: [/cli.dist.pipetask.qgraph\.js$/, ...OPEN],
  run: [/cli.dist.pipetask.run\.js$/, ...OPEN],
  worker: [/src.worker\.ts$/],
  tasks: [
    /pipe-base.dist.runtimes.typescript.define-task\.js$/,
    /pipe-base.dist.*connection-types\.js$/,
    /pipe-base.dist.provenance.findings\.js$/,
  ],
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
 * Groups the chunks of a trial build by the kinds of work that load them. A group's imports are needed by at least the
 * same kinds of work, so the groups never import each other in a circle.
 */
export function mergedChunks(chunks: readonly Chunk[]): Rolldown.CodeSplittingOptions {
  const uses = Object.entries(USES).map(([name, starts]) => [name, loadedBy(starts, chunks)] as const);
  const start = loadedBy(START, chunks);
  const groups = new Map<string, string>();
  for (const chunk of chunks.filter(({ isEntry }) => !isEntry)) {
    const name = start.has(chunk) ? "start" : uses.flatMap(([use, loaded]) => (loaded.has(chunk) ? use : [])).join("-");
    for (const id of name ? chunk.moduleIds : []) groups.set(id, name);
  }
  return { includeDependenciesRecursively: false, groups: [{ name: (id) => groups.get(id) ?? null }] };
}
