import { InvalidArgumentError, stringifyJson } from "@skybutler/daf-butler";
import { ByteBuilder, zipChunks } from "@skybutler/daf-butler/internal";
import { utf8 } from "../../support/bytes.ts";
import { jsonWithoutSecrets } from "../../support/secrets.ts";
import { addressChunks } from "../archive/addresses.ts";
import { DICTIONARY_MEMBER } from "../archive/archive.ts";
import { multiblockChunks } from "../archive/multiblock.ts";
import { withPageChecksums } from "../archive/page-checksums.ts";
import { storedFrame } from "../archive/stored-frame.ts";
import { documentMember, Zstd } from "../archive/zstd.ts";
import type { GraphContents } from "../contents/contents.ts";
import { dimensionMembers } from "./dimension-data.ts";
import { QuantumEncoder } from "./quantum-json.ts";

/** Building entropy tables for each small block takes twice the time of all else; a dictionary saves more space. */
const BLOCK_LEVEL = -1;
/** The library reads the dictionary anew for each block. */
const SAMPLE_SIZE = 1500;
/** Quanta of so few bytes together are written sooner than the library is loaded. */
const MOST_UNCOMPRESSED = 1 << 19;

/** The bytes of a `.qg` file, made as they are taken. */
export async function* graphChunks(contents: GraphContents): AsyncGenerator<Uint8Array> {
  const { parts, quanta, store } = contents;
  if (parts.connectionsAreGuessed) {
    throw new InvalidArgumentError(
      "A .qgraph file lacks the names of connections. To save it, load it with importTasks.",
    );
  }
  const encoder = new QuantumEncoder(contents);
  const header = contents.headerJson();
  const records = await dimensionMembers(contents);
  const documents = [
    await documentMember("header", utf8(stringifyJson(header))),
    await documentMember("pipeline_graph", utf8(stringifyJson(jsonWithoutSecrets(contents.pipelineGraph.toJSON())))),
    await documentMember("thin_graph", encoder.thinGraph()),
    // With a second member, the records are in pages that can be read alone.
    ...(records.length > 1 ? [...withPageChecksums(records[0]!), ...records.slice(1)] : records),
    await documentMember("init_quanta", encoder.initQuanta()),
  ];
  const text = new ByteBuilder();
  const jsonOf = (index: number): Uint8Array => {
    text.length = 0;
    encoder.quantum(index, text);
    return text.view();
  };
  // Any one quantum has most of the words that the others use, so the end of the first serves as the dictionary.
  const dictionary = quanta.length > 0 ? jsonOf(0).slice(-SAMPLE_SIZE) : new Uint8Array();
  let size = 0;
  for (let index = 0; index < quanta.length && size <= MOST_UNCOMPRESSED; index++) size += jsonOf(index).length;
  const zstd = size > MOST_UNCOMPRESSED ? await Zstd.open(dictionary) : undefined;
  function* frames(): Generator<Uint8Array> {
    for (let index = 0; index < quanta.length; index++)
      yield zstd ? zstd.compress(jsonOf(index), BLOCK_LEVEL) : storedFrame(jsonOf(index));
  }
  const ends: number[] = [];
  const addresses = addressChunks(store.quantumIds, quanta, { intSize: header.int_size, columns: 1 }, (index) => {
    const offset = ends[index - 1] ?? 0;
    return { offset, size: ends[index]! - offset };
  });
  const blocks = multiblockChunks(frames(), header.int_size, ends);
  try {
    yield* zipChunks([
      [DICTIONARY_MEMBER, [dictionary]],
      ...documents,
      ...withPageChecksums(["quantum_datasets.mb", blocks]),
      ...withPageChecksums(["quanta.addr", addresses]),
    ]);
  } finally {
    zstd?.close();
  }
}
