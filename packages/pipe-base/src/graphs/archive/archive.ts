import { type ByteSource, parseJson } from "@skybutler/daf-butler";
import { openZip, type ZipReader } from "@skybutler/daf-butler/internal";
import { jsonWithoutSecrets } from "../../support/secrets.ts";
import { AddressReader } from "./addresses.ts";
import { DOCUMENT_SHAPES } from "./documents.ts";
import { checkDocumentSize, checkGrowth } from "./limits.ts";
import { forEachBlock, readBlock } from "./multiblock.ts";
import { checksumsName, verifiedRanges } from "./page-checksums.ts";
import { checked } from "./shapes.ts";
import { Zstd } from "./zstd.ts";

export const DICTIONARY_MEMBER = "compression_dict";

async function readWhole(zip: ZipReader, name: string): Promise<Uint8Array> {
  checkDocumentSize(zip.sizeOf(name) ?? 0);
  return (await zip.member(name)).read();
}

/**
 * The container that predicted and provenance graphs share: a zip of compressed JSON documents (`.json.zst`), of
 * many small ones end to end (`.mb`), and of an index into those (`.addr`). Close it after use.
 */
export class GraphArchive {
  readonly #decoder = new TextDecoder();

  private constructor(
    private readonly zip: ZipReader,
    private readonly zstd: Zstd,
    private readonly hidesSecrets: boolean,
  ) {}

  /** With `hideSecrets`, whatever passwords an earlier release or Python stored are removed from all that is read. */
  static async open(source: ByteSource, { hideSecrets = false } = {}): Promise<GraphArchive> {
    // Callers say which file it is, and what to do.
    const zip = await openZip(source, (problem) => new Error(problem));
    const dictionary = zip.sizeOf(DICTIONARY_MEMBER) ? await readWhole(zip, DICTIONARY_MEMBER) : undefined;
    return new GraphArchive(zip, await Zstd.open(dictionary), hideSecrets);
  }

  #parse(frame: Uint8Array): unknown {
    return this.#decode(this.zstd.decompress(frame));
  }

  #decode(bytes: Uint8Array): unknown {
    const text = this.#decoder.decode(bytes);
    return this.hidesSecrets && text.includes("://") ? jsonWithoutSecrets(parseJson(text)) : parseJson(text);
  }

  has(document: string): boolean {
    return this.zip.sizeOf(`${document}.json.zst`) !== undefined;
  }

  async document(name: string): Promise<unknown> {
    const json = this.#parse(await readWhole(this.zip, `${name}.json.zst`));
    return checked(json, DOCUMENT_SHAPES[name] ?? (() => true), name);
  }

  /** A document as it is stored. */
  frameOf(document: string): Promise<ByteSource> {
    return this.#inParts(`${document}.json.zst`);
  }

  async #inParts(name: string): Promise<ByteSource> {
    const member = await this.zip.member(name);
    if (this.zip.sizeOf(checksumsName(name)) === undefined) return member;
    return verifiedRanges(name, member, await this.zip.member(checksumsName(name)));
  }

  async forEachBlock(name: string, intSize: number, visit: (json: unknown) => void): Promise<void> {
    const member = await this.zip.member(`${name}.mb`);
    let unpacked = 0;
    await forEachBlock(member, intSize, (block) => {
      const bytes = this.zstd.decompress(block);
      unpacked += bytes.length;
      checkGrowth(unpacked, member.size);
      visit(this.#decode(bytes));
    });
  }

  /** A function that fetches the block of an id from the member `name`, whose addresses are `column` of `index`. */
  async blockFinder(
    name: string,
    layout: { index: string; column: number; intSize: number },
  ): Promise<(id: string) => Promise<unknown>> {
    const addresses = await AddressReader.open(await this.#inParts(`${layout.index}.addr`));
    const member = await this.#inParts(`${name}.mb`);
    return async (id) => {
      const address = (await addresses.find(id))?.[layout.column];
      return address?.size ? this.#parse(await readBlock(member, address, layout.intSize)) : undefined;
    };
  }

  close(): void {
    this.zstd.close();
  }
}
