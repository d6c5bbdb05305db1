import type { Region } from "../geometry/region.ts";

export type ObsCoreValue = string | number | bigint | boolean | null;

export type ExposureRegion = readonly [exposure: number | bigint, detector: number, region: Region];

/** A registry's table of datasets in the IVOA's ObsCore form. The registry keeps it up to date. */
export interface ObsCoreTableManager {
  /** The rows that have these values, with all their columns. */
  query(where?: Readonly<Record<string, ObsCoreValue>>): Promise<Record<string, ObsCoreValue>[]>;

  /**
   * Gives the rows of some exposures and detectors their place on the sky, which is unknown if they are ingested
   * before their visits are defined. Resolves to the number of rows changed. That is 0 unless `extra_columns` has a
   * column each with the templates `{exposure}` and `{detector}`.
   */
  updateExposureRegions(instrument: string, regions: Iterable<ExposureRegion>): Promise<number>;
}
