// The components of an exposure besides its planes, each read without the others.
import { type DataCoordinate, parseYaml } from "@skybutler/daf-butler";
import { isPlainObject } from "@skybutler/daf-butler/internal";
import { FitsError } from "../fits/errors.ts";
import type { FitsHeader } from "../fits/header.ts";
import { shiftWcs } from "../fits/shift-wcs.ts";
import { WCS_KEYWORD } from "../fits/wcs-keywords.ts";
import { WcsError } from "../wcs/errors.ts";
import { Wcs } from "../wcs/wcs.ts";
import { Archive } from "./archive.ts";
import { type Deferred, Exposure, type FilterLabel, type PhotoCalib, UNPARSED_COMPONENTS } from "./exposure.ts";
import { originOf, type ParentImage } from "./parent-image.ts";
import type { PlaneFile } from "./planes.ts";
import { integerIn, type VisitInfo, visitInfoOfHeader } from "./visit-info.ts";

/** The flux of magnitude 0 in the AB system, in nanojanskys. */
const AB_ZERO_POINT = 10 ** (32 - 48.6 / 2.5);
/** The newest layout that we know, as the card EXPINFO_V numbers them. */
const LATEST_VERSION = 2;
const APPROXIMATION = { WCSAPPRX: [true, "the WCS only approximates the true one"] } as const;

export function refuseWcs(): never {
  throw new WcsError(
    `The component "wcs" is stored only in a format of Rubin's own, and no FITS header holds it or an approximation ` +
      "of it. Read it with Rubin's stack.",
  );
}

/** A data ID knows the filter better than a file does, whose names may predate the instrument's definitions. */
export function filterOf(stored: FilterLabel | null, dataId: DataCoordinate | undefined): FilterLabel | null {
  const known = (name: string): string | undefined => (dataId?.has(name) ? String(dataId.get(name)) : undefined);
  const band = known("band") ?? stored?.band ?? null;
  const physical = known("physical_filter") ?? stored?.physical ?? null;
  return band === null && physical === null ? null : { band, physical };
}

export class ExposureFile {
  readonly #header: FitsHeader;
  readonly #version: number;
  readonly #archive: Archive;
  #isApproximate: Promise<boolean> | undefined;

  constructor(
    private readonly planes: PlaneFile,
    private readonly dataId: DataCoordinate | undefined,
  ) {
    this.#header = planes.header;
    this.#version = this.#header.number("EXPINFO_V") ?? 0;
    if (this.#version > LATEST_VERSION) {
      throw new FitsError(
        `It has version ${this.#version} of the layout of exposures, and only those up to ${LATEST_VERSION} are known.`,
      );
    }
    // AR_HDU counts from 1.
    this.#archive = new Archive(planes.source, planes.hduAt, (this.#header.number("AR_HDU") ?? 0) - 1);
  }

  /** The id of a component in the archive, or 0 if it has none. Older files have only the second spelling. */
  #idOf(name: string): number {
    if (!this.#header.card("AR_HDU")) return 0;
    const older = this.#version < 2 ? this.#header.number(`${name}_ID`) : undefined;
    return this.#header.number(`ARCHIVE_ID_${name}`) ?? older ?? 0;
  }

  /** The header has the approximation where the archived WCS has one attached, and otherwise the true WCS or none. */
  async #withApproximationMarked(header: FitsHeader): Promise<FitsHeader> {
    const id = this.#idOf("SKYWCS");
    if (id === 0 || !header.card("CTYPE1")) return header;
    this.#isApproximate ??= this.#archive
      .locate(id)
      .then(({ fields }) => fields.some(({ schema }) => schema.name === "approx"));
    return (await this.#isApproximate) ? header.with(APPROXIMATION) : header;
  }

  async plane<Image extends ParentImage>(reading: Promise<Image>): Promise<Image> {
    const image = await reading;
    return { ...image, header: await this.#withApproximationMarked(image.header) };
  }

  async wcs(): Promise<Deferred<Wcs | null>> {
    if (!this.#header.card("CTYPE1")) return this.#idOf("SKYWCS") || this.#idOf("WCS") ? refuseWcs : () => null;
    const header = await this.#withApproximationMarked(this.#header);
    const { x, y } = originOf(header);
    let wcs: Wcs | undefined;
    return () => {
      wcs ??= new Wcs(shiftWcs(header, { x: -x, y: -y }));
      return wcs;
    };
  }

  async filter(): Promise<FilterLabel | null> {
    const name = this.#header.text("FILTER");
    if (this.#version < 2)
      return filterOf(name && name !== "_unknown_" ? { band: null, physical: name } : null, this.dataId);
    const id = this.#idOf("FILTER");
    return filterOf(id ? await this.#archive.filter(id) : null, this.dataId);
  }

  async photoCalib(): Promise<PhotoCalib | null> {
    const id = this.#idOf("PHOTOCALIB");
    if (id) return this.#archive.photoCalib(id);
    // The oldest files give the counts of a source of magnitude 0, or 0 if they are not calibrated.
    const counts = this.#version === 0 ? this.#header.number("FLUXMAG0") : undefined;
    if (!counts) return null;
    const mean = AB_ZERO_POINT / counts;
    return { mean, error: (mean * (this.#header.number("FLUXMAG0ERR") ?? 0)) / counts, isConstant: true };
  }

  async summaryStats(): Promise<Record<string, unknown> | null> {
    const id = this.#idOf("SUMMARY_STATS");
    if (!id) return null;
    const { bytes } = await this.#archive.row(id, "bytes");
    const stats = parseYaml(new TextDecoder().decode(Uint8Array.from(bytes as number[])));
    if (isPlainObject(stats)) return stats;
    throw new FitsError("Its summary statistics are damaged.");
  }

  get metadata(): FitsHeader {
    return this.planes.metadata.filter(
      (keyword) => !WCS_KEYWORD.test(keyword) && !/^(LTV.|EXTNAME|WCSAXES)$/.test(keyword),
    );
  }

  get visitInfo(): VisitInfo {
    return visitInfoOfHeader(this.#header);
  }

  get id(): number | bigint | null {
    return integerIn(this.#header, "EXPID") ?? null;
  }

  get unparsed(): string[] {
    return Object.entries(UNPARSED_COMPONENTS).flatMap(([component, name]) => (this.#idOf(name) ? component : []));
  }

  async read(): Promise<Exposure> {
    const { planes } = this;
    // All are started at once, so that the headers are parsed while the tiles are fetched and inflated.
    const [image, mask, variance, wcs, filter, photoCalib, summaryStats] = await Promise.all([
      this.plane(planes.image()),
      this.plane(planes.mask()),
      this.plane(planes.variance()),
      this.wcs(),
      this.filter(),
      this.photoCalib(),
      this.summaryStats(),
    ]);
    const { metadata, visitInfo, id, unparsed } = this;
    const info = { metadata, filter, visitInfo, photoCalib, summaryStats, id, wcs, unparsed };
    return new Exposure({ image, mask, variance }, info);
  }
}
