// After an exposure's planes comes an archive of its other components. An index table says, for each object's id, which
// of the following tables holds it, and in which rows. A component that is stored alone is an archive's first object.
import type { ByteSource, TableRow } from "@skybutler/daf-butler";
import { FitsError } from "../fits/errors.ts";
import { countOf, type Hdu } from "../fits/hdus.ts";
import type { FilterLabel, PhotoCalib } from "./exposure.ts";
import { type Field, fieldsOf, readFields } from "./fields.ts";

const INDEX_COLUMNS = ["id", "cat.archive", "cat.persistable", "row0"];

const damaged = (problem: string): FitsError => new FitsError(`Its archive of components is damaged: ${problem}.`);

/** Reads single objects of an archive, and none of the tables that it is not asked about. */
export class Archive {
  #index: Promise<ArrayLike<unknown>[]> | undefined;

  /** `position` is that of the index among the file's HDUs. */
  constructor(
    private readonly source: ByteSource,
    private readonly hduAt: (position: number) => Promise<Hdu | undefined>,
    private readonly position: number,
  ) {}

  async #readIndex(): Promise<ArrayLike<unknown>[]> {
    const hdu = await this.hduAt(this.position);
    const all = hdu?.header.text("XTENSION") === "BINTABLE" ? fieldsOf(hdu) : [];
    const fields = INDEX_COLUMNS.flatMap((name) => all.find(({ schema }) => schema.name === name) ?? []);
    if (!hdu || fields.length < INDEX_COLUMNS.length) throw damaged("it has no index");
    return (await readFields(this.source, hdu, fields)).map(({ values }) => values);
  }

  /** The table and the row where an object starts. */
  async locate(id: number): Promise<{ hdu: Hdu; fields: Field[]; row: number }> {
    this.#index ??= this.#readIndex();
    const [ids, tables, parts, rows] = await this.#index;
    const entry = Array.from(ids!).findIndex((other, i) => other === id && parts![i] === 0);
    const hdu = entry < 0 ? undefined : await this.hduAt(this.position + Number(tables![entry]));
    const row = Number(rows![entry]);
    if (!hdu || !(row >= 0 && row < countOf(hdu.header, "NAXIS2"))) throw damaged(`its object ${id} is missing`);
    return { hdu, fields: fieldsOf(hdu), row };
  }

  /** The first row of an object, which must have the field `expected`. */
  async row(id: number, expected: string): Promise<TableRow> {
    const { hdu, fields, row } = await this.locate(id);
    if (!fields.some(({ schema }) => schema.name === expected)) throw damaged(`its object ${id} has no "${expected}"`);
    const columns = await readFields(this.source, hdu, fields, { start: row, length: 1 });
    return Object.fromEntries(columns.map(({ name, values }) => [name, values[0]]));
  }

  async filter(id: number): Promise<FilterLabel> {
    const row = await this.row(id, "band_exists");
    return {
      band: row.band_exists ? String(row.band) : null,
      physical: row.physical_exists ? String(row.physical) : null,
    };
  }

  async photoCalib(id: number): Promise<PhotoCalib> {
    const row = await this.row(id, "calibrationMean");
    return {
      mean: Number(row.calibrationMean),
      error: Number(row.calibrationErr),
      isConstant: row.isConstant === true,
    };
  }
}
