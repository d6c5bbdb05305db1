import { type ByteSource, type DimensionUniverse, isButlerError } from "@skybutler/daf-butler";
import { messageOf } from "@skybutler/daf-butler/internal";
import { GraphArchive } from "../archive/archive.ts";
import type { GraphContents } from "../contents/contents.ts";
import { IncompatibleGraphError, InvalidGraphFileError } from "../contents/errors.ts";
import { headerFromJson } from "../contents/header.ts";
import { UuidColumn } from "../store/uuid-column.ts";
import { readArchiveHeader } from "./archive-header.ts";
import { readQg } from "./read-qg.ts";

export interface LoadOptions {
  /** The ids of the quanta to load; all by default. An empty list loads the header, pipeline and init datasets. */
  readonly nodes?: Iterable<string>;
  /** Refuse a graph with any other id. */
  readonly graphId?: string;
  /** Refuse a graph whose dimensions do not go with these. */
  readonly universe?: DimensionUniverse;
  /** Refuse a `.qgraph` file of an earlier version. Versions before 3 hold pickles, and are never read. */
  readonly minimumVersion?: number;
  /** Import the task classes too. A `.qgraph` file needs this before it can be run or saved. */
  readonly importTasks?: boolean;
  /** The folder that relative task classes come from, in place of the one that the graph notes. */
  readonly taskPath?: string;
}

/** What other modules say of content that makes no sense. Errors of storage and of tasks speak for themselves. */
const SIGNS_OF_DAMAGE = ["INVALID_ARGUMENT", "INVALID_JSON", "INVALID_TEXT_ENCODING"];

/** A graph file whose header has been read. */
export interface OpenGraphFile {
  readonly header: object;
  readonly graphId: string;
  contents(ids: ReadonlySet<string> | undefined): Promise<GraphContents>;
  close(): void;
}

async function openQg(source: ByteSource, name: string): Promise<OpenGraphFile> {
  const archive = await GraphArchive.open(source);
  try {
    const header = await readArchiveHeader(archive, name, "predicted");
    const { graphId } = headerFromJson(header);
    return { header, graphId, contents: (ids) => readQg(archive, header, ids), close: () => archive.close() };
  } catch (error) {
    archive.close();
    throw error;
  }
}

async function withFile<T>(
  source: ByteSource,
  options: LoadOptions,
  use: (file: OpenGraphFile, name: string) => Promise<T>,
): Promise<T> {
  const name = source.uri;
  const magic = String.fromCharCode(...(await source.read(0, Math.min(7, source.size))));
  if (!magic.startsWith("PK\x03\x04") && magic !== "qgraph4") {
    const what = source.size === 0 ? "is empty" : "is not a quantum graph";
    throw new InvalidGraphFileError(`${name} ${what}. Make a graph with "pipetask qgraph ... -q FILE.qg".`);
  }
  let file: OpenGraphFile | undefined;
  try {
    if (magic === "qgraph4") file = await (await import("./read-qgraph.ts")).openQgraph(source, name, options);
    else file = await openQg(source, name);
    return await use(file, name);
  } catch (error) {
    if (isButlerError(error) && !SIGNS_OF_DAMAGE.includes(error.code)) throw error;
    const problem = messageOf(error).replace(/\.$/, "");
    throw new InvalidGraphFileError(`${name} is truncated or damaged: ${problem}. Copy or plan it again.`, {
      cause: error,
    });
  } finally {
    file?.close();
  }
}

export function readGraphHeader(source: ByteSource, options: LoadOptions): Promise<object> {
  return withFile(source, options, async (file) => file.header);
}

export async function readGraph(source: ByteSource, options: LoadOptions): Promise<GraphContents> {
  const column = new UuidColumn();
  const normalized = Array.from(options.nodes ?? [], (id) => {
    column.set(0, id);
    return column.get(0);
  });
  const loaded = await withFile(source, options, async (file, name) => {
    if (options.graphId !== undefined && options.graphId !== file.graphId) {
      throw new IncompatibleGraphError(
        `${name} is the graph ${file.graphId}, not ${options.graphId}. Check the file and the id.`,
      );
    }
    const contents = await file.contents(options.nodes && new Set(normalized));
    const { universe } = contents.pipelineGraph;
    if (options.universe && !options.universe.isCompatibleWith(universe)) {
      throw new IncompatibleGraphError(
        `${name} was planned with the dimensions "${universe.namespace}", but the repository has "${options.universe.namespace}". Plan it again here.`,
      );
    }
    if (options.taskPath !== undefined) contents.pipelineGraph.taskPath = options.taskPath;
    return contents;
  });
  if (options.importTasks) await loaded.pipelineGraph.importTasks();
  return loaded;
}
