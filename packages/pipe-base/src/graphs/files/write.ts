import { concatenate, InvalidArgumentError, stringifyJson, zipChunks } from "@skybutler/daf-butler";
import { jsonWithoutSecrets } from "../../secrets.ts";
import { addressChunks } from "../archive/addresses.ts";
import { DICTIONARY_MEMBER } from "../archive/archive.ts";
import { utf8 } from "../archive/bytes.ts";
import { multiblockChunks } from "../archive/multiblock.ts";
import { withPageChecksums } from "../archive/page-checksums.ts";
import { PackedText, Text } from "../archive/phrases.ts";
import { StoredFrame } from "../archive/stored-frame.ts";
import { documentFrame, Zstd } from "../archive/zstd.ts";
import type { GraphContents } from "../contents.ts";
import { dimensionMembers } from "./dimension-data.ts";
import { QuantumEncoder } from "./quantum-json.ts";

/** Building entropy tables for each small block takes twice the time of all else; a dictionary saves more space. */
const BLOCK_LEVEL = -1;
/** The library reads the dictionary anew for each block. */
const SAMPLE_SIZE = 1500;

/** A way to turn each quantum into a frame. */
interface Packer {
  readonly dictionary: Uint8Array;
  /** Valid until the next call. */
  frameOf(index: number): Uint8Array;
  close?(): void;
}

function spelled(encoder: QuantumEncoder, index: number, text: Text): Uint8Array {
  text.clear();
  encoder.quantum(index, text);
  return text.view();
}

function phrasePacker(encoder: QuantumEncoder): Packer {
  const [packed, plain] = [new PackedText(), new Text()];
  const stored = (index: number): Uint8Array => {
    const frame = new StoredFrame();
    frame.append(spelled(encoder, index, plain));
    return concatenate(frame.finish());
  };
  return {
    dictionary: encoder.phrases.dictionary(),
    frameOf(index): Uint8Array {
      packed.clear();
      encoder.quantum(index, packed);
      return packed.frame() ?? stored(index);
    },
  };
}

/** For datastore records, whose repeats have to be searched for. One quantum has most of the words that others use. */
async function libraryPacker(encoder: QuantumEncoder): Promise<Packer> {
  const text = new Text();
  const zstd = await Zstd.open(spelled(encoder, 0, text).slice(-SAMPLE_SIZE));
  return {
    dictionary: zstd.dictionary,
    frameOf: (index) => zstd.compress(spelled(encoder, index, text), BLOCK_LEVEL),
    close: () => zstd.close(),
  };
}

function* frames(packer: Packer, count: number): Generator<Uint8Array> {
  for (let index = 0; index < count; index++) yield packer.frameOf(index);
}

/** The bytes of a `.qg` file, made as they are taken. */
export async function* graphChunks(contents: GraphContents): AsyncGenerator<Uint8Array> {
  const { parts, quanta, store } = contents;
  if (parts.connectionsAreGuessed) {
    throw new InvalidArgumentError(
      "A .qgraph file lacks the names of connections. To save it, load it with importTasks.",
    );
  }
  const encoder = new QuantumEncoder(contents);
  const document = async (name: string, json: Uint8Array): Promise<[string, Uint8Array[]]> => [
    `${name}.json.zst`,
    [await documentFrame(json)],
  ];
  const header = contents.headerJson();
  const records = await dimensionMembers(contents);
  const documents = [
    await document("header", utf8(stringifyJson(header))),
    await document("pipeline_graph", utf8(stringifyJson(jsonWithoutSecrets(contents.pipelineGraph.toJSON())))),
    await document("thin_graph", encoder.thinGraph()),
    // With a second member, the records are in pages that can be read alone.
    ...(records.length > 1 ? [...withPageChecksums(records[0]!), ...records.slice(1)] : records),
    await document("init_quanta", encoder.initQuanta()),
  ];
  const hasRecords = parts.datastoreRecords.size > 0 && quanta.length > 0;
  const packer = hasRecords ? await libraryPacker(encoder) : phrasePacker(encoder);
  const ends: number[] = [];
  const addresses = addressChunks(store.quantumIds, quanta, { intSize: header.int_size, columns: 1 }, (index) => {
    const offset = ends[index - 1] ?? 0;
    return { offset, size: ends[index]! - offset };
  });
  const blocks = multiblockChunks(frames(packer, quanta.length), header.int_size, ends);
  try {
    yield* zipChunks([
      [DICTIONARY_MEMBER, [packer.dictionary]],
      ...documents,
      ...withPageChecksums(["quantum_datasets.mb", blocks]),
      ...withPageChecksums(["quanta.addr", addresses]),
    ]);
  } finally {
    packer.close?.();
  }
}
