import { parseJson } from "@skybutler/daf-butler";
import { AddressReader } from "./addresses.ts";
import type { ByteRanges } from "./bytes.ts";
import { forEachBlock, readBlock } from "./multiblock.ts";
import { ZipReader } from "./zip-reader.ts";
import { Zstd } from "./zstd.ts";

export const DICTIONARY_MEMBER = "compression_dict";

/**
 * The container that predicted and provenance graphs share: a zip of compressed JSON documents (`.json.zst`), of
 * many small ones end to end (`.mb`), and of an index into those (`.addr`). Close it after use.
 */
export class GraphArchive {
  readonly #decoder = new TextDecoder();

  private constructor(
    private readonly zip: ZipReader,
    private readonly zstd: Zstd,
  ) {}

  static async open(source: ByteRanges): Promise<GraphArchive> {
    const zip = await ZipReader.open(source);
    const dictionary = zip.has(DICTIONARY_MEMBER) ? await (await zip.member(DICTIONARY_MEMBER)).whole() : undefined;
    return new GraphArchive(zip, await Zstd.open(dictionary));
  }

  #parse(frame: Uint8Array): unknown {
    return parseJson(this.#decoder.decode(this.zstd.decompress(frame)));
  }

  has(document: string): boolean {
    return this.zip.has(`${document}.json.zst`);
  }

  async document(name: string): Promise<unknown> {
    return this.#parse(await (await this.zip.member(`${name}.json.zst`)).whole());
  }

  async forEachBlock(name: string, intSize: number, visit: (json: unknown) => void): Promise<void> {
    await forEachBlock(await this.zip.member(`${name}.mb`), intSize, (block) => visit(this.#parse(block)));
  }

  /** A function that fetches the block of an id from the member `name`, whose addresses are `column` of `index`. */
  async blockFinder(
    name: string,
    layout: { index: string; column: number; intSize: number },
  ): Promise<(id: string) => Promise<unknown>> {
    const addresses = await AddressReader.open(await this.zip.member(`${layout.index}.addr`));
    const member = await this.zip.member(`${name}.mb`);
    return async (id) => {
      const address = (await addresses.find(id))?.[layout.column];
      return address?.size ? this.#parse(await readBlock(member, address, layout.intSize)) : undefined;
    };
  }

  close(): void {
    this.zstd.close();
  }
}
