// The messages between the page and its worker. All of them are plain data.

export type Pairs = readonly (readonly [name: string, value: string])[];

export interface CollectionEntry {
  readonly name: string;
  readonly type: string;
  readonly doc: string | undefined;
  readonly children: readonly string[];
}

export interface TypeEntry {
  readonly name: string;
  readonly storageClass: string;
  readonly dimensions: readonly string[];
  readonly isCalibration: boolean;
  /** Logs, metadata, configs and the like, which every run has. */
  readonly isRoutine: boolean;
}

export interface ElementEntry {
  readonly name: string;
  readonly doc: string;
  readonly isDimension: boolean;
  /** Undefined where records are not stored, as for sky pixels. */
  readonly hasRecords: boolean | undefined;
  readonly fields: readonly { readonly name: string; readonly type: string }[];
}

export interface Catalogue {
  readonly collections: readonly CollectionEntry[];
  readonly types: readonly TypeEntry[];
  readonly elements: readonly ElementEntry[];
}

export interface Holdings {
  /** How many datasets there are of each type that has any. */
  readonly counts: ReadonlyMap<string, number>;
  readonly governors: Pairs;
}

export interface Question {
  readonly kind: "datasets" | "records" | "dataIds";
  /** A dataset type, a dimension element, or dimensions with commas between. */
  readonly subject: string;
  /** An empty value means all of them. */
  readonly collections: readonly string[];
  readonly findFirst: boolean;
  readonly where: string;
}

export interface ColumnHead {
  readonly title: string;
  readonly isNumeric: boolean;
  /** The width, in characters. */
  readonly width: number;
}

/** A table that stays in the worker, and is read a few rows at a time. */
export interface TableHead {
  readonly handle: number;
  readonly columns: readonly ColumnHead[];
  readonly length: number;
}

export interface Order {
  readonly column: string;
  readonly descending: boolean;
}

export interface TableRow {
  /** The row's index before any sorting. */
  readonly index: number;
  readonly cells: readonly string[];
  readonly dataset: string | undefined;
}

export interface Answer {
  readonly table: TableHead;
  /** Whether there are more rows than the table holds. */
  readonly isCut: boolean;
  /** Why there are no rows. */
  readonly reasons: readonly string[];
}

/** Outlines on the sky. The outline of a single position has one corner. */
export interface Footprints {
  /** Unit vectors, three numbers each. */
  readonly corners: Float32Array;
  /** Outline `i` has the corners from `starts[i]` up to `starts[i + 1]`. */
  readonly starts: Uint32Array;
  /** For each outline, its place in `legend`. */
  readonly groups: Uint16Array;
  /** Outline `i` belongs to the rows from `rowStarts[i]` up to `rowStarts[i + 1]`. */
  readonly rows: Uint32Array;
  readonly rowStarts: Uint32Array;
  readonly legend: readonly string[];
  /** How many rows have no outline. */
  readonly unplaced: number;
  /** What the outlines belong to. */
  readonly sources: readonly string[];
}

/** Times are milliseconds of TAI since 1970, and an open end is infinite. */
export interface ValidityRange {
  readonly begin: number;
  readonly end: number;
  /** The dates in words, and a `where` that selects the range. */
  readonly text: string;
  readonly where: string;
  readonly runs: readonly string[];
  /** Set where the lane has one data ID. */
  readonly dataset: string | undefined;
}

/** The data IDs of one type and collection that have the same validity ranges. */
export interface Lane {
  readonly type: string;
  readonly collection: string;
  readonly label: string;
  readonly ranges: readonly ValidityRange[];
}

export interface TimedExposure {
  /** `exposure`, or `visit` in a repository that has only those. */
  readonly element: string;
  readonly instrument: string;
  readonly id: string;
  readonly name: string;
  /** When it began. */
  readonly time: number;
}

/** The calibrations of one type that are valid for an exposure, by run, and the search that finds them. */
export interface ValidCalibrations {
  readonly type: string;
  readonly collections: readonly string[];
  readonly where: string;
  /** `dataset` is set where the run has only one. */
  readonly runs: readonly { readonly run: string; readonly count: number; readonly dataset: string | undefined }[];
}

export interface Validity {
  readonly lanes: readonly Lane[];
  /** In order of time. */
  readonly exposures: readonly TimedExposure[];
}

export interface DatasetLink {
  readonly id: string;
  readonly type: string;
  readonly dataId: string;
}

export interface DatasetFacts extends DatasetLink {
  readonly run: string;
  readonly storageClass: string;
  readonly values: Pairs;
  /** Its other collections, each with any validity range. */
  readonly collections: Pairs;
}

export type Log = readonly (readonly [level: string, text: string])[];

/** A plane of a mask that flags some pixels, with their share of the image. */
export interface MaskPlane {
  readonly name: string;
  readonly color: string;
  readonly share: number;
  readonly isDrawn: boolean;
}

export type Shown =
  | { readonly kind: "image"; readonly picture: Blob; readonly caption: string; readonly planes?: readonly MaskPlane[] }
  | { readonly kind: "table"; readonly table: TableHead }
  | { readonly kind: "text"; readonly text: string }
  | { readonly kind: "log"; readonly log: Log }
  | { readonly kind: "large" }
  | { readonly kind: "none"; readonly reason: string };

export interface Preview {
  readonly shown: Shown;
  readonly file?: { readonly name: string; readonly size: number; readonly url: string | undefined };
  /** The names of the parts that can be shown, such as the extensions of a FITS file, and which one this is. */
  readonly parts?: readonly string[];
  readonly part?: number;
  readonly header?: string;
}

/** A quantum that made a dataset, with its inputs, or one that read a dataset, with its outputs. */
export interface Step {
  readonly id: string;
  readonly task: string;
  readonly taskClass: string;
  readonly config: string;
  readonly dataId: string;
  readonly run: string;
  readonly status: string;
  readonly start: number | undefined;
  readonly packages: Pairs;
  readonly datasets: readonly DatasetLink[];
}

export interface Lineage {
  readonly steps: readonly Step[];
  /** Whether there are no steps because the files of the provenance are missing. */
  readonly isLeftOut: boolean;
}

export interface Failure {
  readonly message: string;
  /** The place in the `where` text that is at fault. */
  readonly offset?: number;
}

export type Request = { readonly id: number; readonly name: string; readonly values: readonly unknown[] };
export type Reply = { readonly id: number; readonly value?: unknown; readonly failure?: Failure };
