import type { ByteSource } from "@skybutler/daf-butler";
import { ByteBuilder } from "@skybutler/daf-butler/internal";
import { checkIntSize, readBigEndian } from "../../support/bytes.ts";
import { UuidColumn } from "../store/uuid-column.ts";

/** Where one block lies in a multi-block member, its length prefix included. A size of 0 means that there is none. */
export interface Address {
  readonly offset: number;
  readonly size: number;
}

const PAGE_SIZE = 1 << 14;

/**
 * The member that maps ids to blocks: a row for each id in ascending order, with one address for each multi-block
 * member. `addressOf(i, column)` is asked about the id `ids.get(rows[i])`.
 */
export function* addressChunks(
  ids: UuidColumn,
  rows: Int32Array,
  layout: { intSize: number; columns: number },
  addressOf: (position: number, column: number) => Address,
): Generator<Uint8Array> {
  const { intSize, columns } = layout;
  const order = ids.order(rows);
  const out = new ByteBuilder();
  out.byte(intSize);
  out.bigEndian(rows.length, intSize);
  out.bigEndian(columns, intSize);
  for (let index = 0; index < order.length; index++) {
    ids.writeBytes(rows[order[index]!]!, out);
    out.bigEndian(index, intSize);
    for (let column = 0; column < columns; column++) {
      const { offset, size } = addressOf(order[index]!, column);
      out.bigEndian(offset, intSize);
      out.bigEndian(size, intSize);
    }
    if (out.length >= 1 << 20) yield out.take();
  }
  yield out.view();
}

/** Finds ids by bisection, reading only the pages on the way. */
export class AddressReader {
  readonly #pages = new Map<number, Uint8Array>();

  private constructor(
    private readonly source: ByteSource,
    private readonly intSize: number,
    private readonly count: number,
    private readonly columns: number,
  ) {}

  static async open(source: ByteSource): Promise<AddressReader> {
    const head = await source.read(0, 17);
    const intSize = head[0] ?? 0;
    checkIntSize(intSize);
    const [count, columns] = [1, 1 + intSize].map((at) => readBigEndian(head, at, intSize)) as [number, number];
    const reader = new AddressReader(source, intSize, count, columns);
    if (source.size !== 1 + 2 * intSize + count * reader.#rowSize) throw new Error("its index has the wrong length");
    return reader;
  }

  get #rowSize(): number {
    return 16 + this.intSize * (1 + 2 * this.columns);
  }

  async #row(index: number): Promise<Uint8Array> {
    const size = this.#rowSize;
    const perPage = Math.ceil(PAGE_SIZE / size);
    const first = index - (index % perPage);
    let page = this.#pages.get(first);
    if (!page) {
      page = await this.source.read(1 + 2 * this.intSize + first * size, perPage * size);
      this.#pages.set(first, page);
    }
    return page.subarray((index - first) * size, (index - first + 1) * size);
  }

  async find(id: string): Promise<Address[] | undefined> {
    const wanted = UuidColumn.parse(id);
    for (let low = 0, high = this.count; low < high; ) {
      const middle = (low + high) >>> 1;
      const row = await this.#row(middle);
      const differs = wanted.findIndex((byte, i) => byte !== row[i]);
      if (differs < 0) {
        const field = (index: number): number => readBigEndian(row, 16 + index * this.intSize, this.intSize);
        return Array.from({ length: this.columns }, (_, i) => ({ offset: field(1 + 2 * i), size: field(2 + 2 * i) }));
      }
      if (wanted[differs]! < row[differs]!) high = middle;
      else low = middle + 1;
    }
    return undefined;
  }
}
