import { type ByteSource, isButlerError } from "@skybutler/daf-butler";
import { messageOf } from "@skybutler/daf-butler/internal";
import { GraphArchive } from "../../graphs/archive/archive.ts";
import { checked } from "../../graphs/archive/shapes.ts";
import { InvalidGraphFileError } from "../../graphs/contents/errors.ts";
import type { HeaderJson } from "../../graphs/contents/header.ts";
import { readArchiveHeader } from "../../graphs/files/archive-header.ts";
import { PipelineGraph } from "../../pipelines/graph/pipeline-graph.ts";
import type { SerializedPipelineGraph } from "../../pipelines/graph/serialized.ts";
import { entryOf } from "../../support/maps.ts";
import { MEMBERS, type Member } from "./models.ts";
import { BLOCK_SHAPES, INIT_QUANTA_SHAPE } from "./shapes.ts";

const PAGE_SIZE = 1 << 16;
const PAGES_KEPT = 8;

/** Serves small reads from a few recent pages, so that blocks taken in order do not cost a read each. */
function paged(source: ByteSource): ByteSource {
  const pages = new Map<number, Promise<Uint8Array>>();
  return {
    uri: source.uri,
    size: source.size,
    async read(offset = 0, length = source.size - offset): Promise<Uint8Array> {
      const start = offset - (offset % PAGE_SIZE);
      if (offset + length > start + PAGE_SIZE) return source.read(offset, length);
      const page = pages.get(start) ?? source.read(start, Math.min(PAGE_SIZE, source.size - start));
      pages.delete(start);
      pages.set(start, page);
      if (pages.size > PAGES_KEPT) pages.delete(pages.keys().next().value!);
      return (await page).subarray(offset - start, offset - start + length);
    },
  };
}

async function guarded<T>(name: string, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (cause) {
    if (isButlerError(cause, "INVALID_GRAPH_FILE")) throw cause;
    const problem = messageOf(cause).replace(/\.$/, "");
    const advice = 'Copy it again, or make it anew with "butler aggregate-graph".';
    throw new InvalidGraphFileError(`${name} is truncated or damaged: ${problem}. ${advice}`, { cause });
  }
}

/** The documents and blocks of a provenance file, as JSON. Any fault in it is an `InvalidGraphFileError`. */
export class ProvenanceFile {
  readonly #finders = new Map<Member, Promise<(id: string) => Promise<unknown>>>();

  private constructor(
    readonly name: string,
    private readonly archive: GraphArchive,
    readonly header: HeaderJson,
    readonly pipelineGraph: PipelineGraph,
  ) {}

  static async open(source: ByteSource): Promise<ProvenanceFile> {
    const name = source.uri;
    const magic = String.fromCharCode(...(await source.read(0, Math.min(4, source.size))));
    if (magic !== "PK\x03\x04") {
      throw new InvalidGraphFileError(
        `${name} is not a provenance graph. Give the .qg file of "butler aggregate-graph -o", or a repository and a run.`,
      );
    }
    const archive = await guarded(name, () => GraphArchive.open(paged(source), { hideSecrets: true }));
    try {
      return await guarded(name, async () => {
        const header = await readArchiveHeader(archive, name, "provenance");
        const pipeline = (await archive.document("pipeline_graph")) as SerializedPipelineGraph;
        return new ProvenanceFile(name, archive, header, PipelineGraph.fromJSON(pipeline));
      });
    } catch (error) {
      archive.close();
      throw error;
    }
  }

  async document<T>(name: string): Promise<T | undefined> {
    if (!this.archive.has(name)) return undefined;
    return guarded(this.name, async () => {
      const json = await this.archive.document(name);
      return name === "init_quanta" ? checked<T>(json, INIT_QUANTA_SHAPE, name) : (json as T);
    });
  }

  forEach<T>(member: Member, visit: (json: T) => void): Promise<void> {
    const shape = BLOCK_SHAPES[member];
    return guarded(this.name, () =>
      this.archive.forEachBlock(member, this.header.int_size, (json) => visit(checked<T>(json, shape, member))),
    );
  }

  /** The block of one node, found through the index. */
  find<T>(member: Member, id: string): Promise<T | undefined> {
    const layout = { index: "nodes", column: MEMBERS.indexOf(member), intSize: this.header.int_size };
    return guarded(this.name, async () => {
      const find = await entryOf(this.#finders, member, () => this.archive.blockFinder(member, layout));
      const json = await find(id);
      return json === undefined ? undefined : checked<T>(json, BLOCK_SHAPES[member], member);
    });
  }

  close(): void {
    this.archive.close();
  }
}
