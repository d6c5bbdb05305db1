import { type Packages, stringifyJson } from "@skybutler/daf-butler";
import { ByteBuilder, zipChunks } from "@skybutler/daf-butler/internal";
import { addressChunks } from "../../graphs/archive/addresses.ts";
import { DICTIONARY_MEMBER } from "../../graphs/archive/archive.ts";
import { appendPlainFrame, LARGEST_BLOCK, PLAIN_HEADER } from "../../graphs/archive/stored-frame.ts";
import { documentFrame, Zstd } from "../../graphs/archive/zstd.ts";
import type { HeaderJson } from "../../graphs/contents/header.ts";
import { UuidColumn } from "../../graphs/store/uuid-column.ts";
import { UuidIndex } from "../../graphs/store/uuid-index.ts";
import type { PipelineGraph } from "../../pipelines/graph/pipeline-graph.ts";
import { utf8 } from "../../support/bytes.ts";
import { jsonWithoutSecrets } from "../../support/secrets.ts";
import { type InitQuantumModel, MEMBERS, type Member } from "./models.ts";

/** How hard to compress a provenance file. The defaults favour speed. */
export interface CompressionOptions {
  readonly zstdLevel?: number | undefined;
  /** The size in bytes of the sample text that all blocks share; 0 for none. */
  readonly zstdDictSize?: number | undefined;
  /** How many quanta give the sample. */
  readonly zstdDictInputs?: number | undefined;
}

export interface Documents {
  readonly header: HeaderJson;
  readonly pipelineGraph: PipelineGraph;
  readonly initQuanta: readonly InitQuantumModel[];
  readonly packages: Packages;
}

type Block = readonly [member: Member, ids: readonly string[], json: string];

const INT_SIZE = 8;
const ROW_SIZE = 2 * MEMBERS.length;
/** At the fastest level, a block this short is stored as it is: compressing it would take most of the time. */
const SHORT_BLOCK = 512;
/** Quanta are mostly random ids, and every report reads them all. */
const SHORT_QUANTUM = 2048;
/** By default the first so many characters are not compressed, which spares a small run the library. */
const PLAIN_START = 1 << 20;

/** Collects the blocks of a provenance file, compressed, and then gives its bytes. Close it after use. */
export class ProvenanceWriter {
  readonly #members = MEMBERS.map(() => ({ pages: [] as Uint8Array[], open: new ByteBuilder(), size: 0 }));
  readonly #ids = new UuidColumn();
  readonly #rows = new UuidIndex();
  readonly #addresses: number[] = [];
  readonly #text = new ByteBuilder();
  readonly #waiting: Block[] = [];
  #dictionary: Uint8Array = new Uint8Array();
  #zstd: Zstd | undefined;
  #plainRoom: number;

  constructor(private readonly options: CompressionOptions) {
    const { zstdLevel, zstdDictSize, zstdDictInputs } = options;
    this.#plainRoom = (zstdLevel ?? zstdDictSize ?? zstdDictInputs) === undefined ? PLAIN_START : 0;
  }

  /** Stores a block under each of the ids. */
  add(...block: Block): void {
    const { length } = block[2];
    // A character takes up to three bytes.
    this.#plainRoom = 3 * length > LARGEST_BLOCK ? -1 : this.#plainRoom - length;
    if (this.#zstd || this.#plainRoom >= 0) this.#store(block);
    else this.#waiting.push(block);
  }

  /** Call it after each quantum: once there are enough for a sample, compression begins. */
  async sample(force = false): Promise<void> {
    if (this.#waiting.length === 0) return;
    const { zstdDictSize = 4096, zstdDictInputs = 1 } = this.options;
    if (!force && this.#waiting.filter(([member]) => member === "metadata").length < zstdDictInputs) return;
    const sample = utf8(this.#waiting.map(([, , json]) => json.slice(0, zstdDictSize)).join(""));
    // Zstandard takes any text of 8 bytes or more as a dictionary.
    if (Math.min(zstdDictSize, sample.length) >= 8) this.#dictionary = sample.slice(-zstdDictSize);
    this.#zstd = await Zstd.open(this.#dictionary);
    for (const block of this.#waiting.splice(0)) this.#store(block);
  }

  #store([name, ids, json]: Block): void {
    const zstd = this.#zstd;
    const { zstdLevel = 1 } = this.options;
    const column = MEMBERS.indexOf(name);
    const member = this.#members[column]!;
    const { open } = member;
    const start = open.length;
    this.#text.length = 0;
    this.#text.text(json);
    if (!zstd || (zstdLevel <= 1 && this.#text.length < (name === "quanta" ? SHORT_QUANTUM : SHORT_BLOCK))) {
      open.bigEndian(PLAIN_HEADER + this.#text.length, INT_SIZE);
      appendPlainFrame(open, this.#text.view());
    } else {
      const frame = zstd.compress(this.#text.view(), zstdLevel);
      open.bigEndian(frame.length, INT_SIZE);
      open.append(frame);
    }
    for (const id of ids) {
      const at = this.#rowOf(id) * ROW_SIZE + 2 * column;
      this.#addresses[at] = member.size;
      this.#addresses[at + 1] = open.length - start;
    }
    member.size += open.length - start;
    if (open.length >= 1 << 20) member.pages.push(open.take());
  }

  #rowOf(id: string): number {
    let row = this.#rows.get(id);
    if (row < 0) {
      row = this.#addresses.length / ROW_SIZE;
      this.#ids.set(row, id);
      this.#rows.set(this.#ids.bytesOf(row), row);
      for (let cell = 0; cell < ROW_SIZE; cell++) this.#addresses.push(0);
    }
    return row;
  }

  async finish({ header, pipelineGraph, initQuanta, packages }: Documents): Promise<Uint8Array[]> {
    await this.sample(true);
    const documents = {
      header,
      pipeline_graph: jsonWithoutSecrets(pipelineGraph.toJSON()),
      init_quanta: initQuanta,
      packages,
    };
    const members: [string, Iterable<Uint8Array>][] = [];
    for (const [name, json] of Object.entries(documents)) {
      const text = utf8(stringifyJson(json));
      members.push([`${name}.json.zst`, [this.#zstd?.compress(text) ?? (await documentFrame(text))]]);
    }
    if (this.#dictionary.length > 0) members.push([DICTIONARY_MEMBER, [this.#dictionary]]);
    for (const [column, { pages, open }] of this.#members.entries())
      members.push([`${MEMBERS[column]}.mb`, [...pages, open.view()]]);
    const rows = new Int32Array(this.#addresses.length / ROW_SIZE).map((_, row) => row);
    const index = addressChunks(this.#ids, rows, { intSize: INT_SIZE, columns: MEMBERS.length }, (row, column) => ({
      offset: this.#addresses[row * ROW_SIZE + 2 * column]!,
      size: this.#addresses[row * ROW_SIZE + 2 * column + 1]!,
    }));
    return [...zipChunks([...members, ["nodes.addr", index]])];
  }

  close(): void {
    this.#zstd?.close();
  }
}
