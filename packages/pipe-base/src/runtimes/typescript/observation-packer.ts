import { DataCoordinate, DimensionPacker, type DimensionUniverse, InvalidArgumentError } from "@skybutler/daf-butler";
import { checkOptions } from "@skybutler/daf-butler/internal";
import * as z from "zod";

const optionalBound = (description: string): z.ZodDefault<z.ZodNullable<z.ZodInt>> =>
  z.int().positive().nullable().default(null).describe(description);

const configSchema = z.strictObject({
  n_detectors: optionalBound("One more than the greatest detector id; by default the instrument's detector_max."),
  n_observations: optionalBound("One more than the greatest visit or exposure id; by default the instrument's."),
});

export interface ObservationPackerOptions {
  /** The two bounds as a task's config has them. `nDetectors` and `nObservations` come first. */
  readonly config?: z.input<typeof configSchema> | undefined;
  /** One more than the greatest detector id. By default, the instrument's `detector_max`. */
  readonly nDetectors?: number | bigint | undefined;
  /** One more than the greatest visit or exposure id. By default, the instrument's `visit_max` or `exposure_max`. */
  readonly nObservations?: number | bigint | undefined;
  /** Whether to pack exposures, not visits. By default a visit in the data ID decides, then an exposure. */
  readonly isExposure?: boolean | undefined;
}

function bound(given: number | bigint | undefined, dataId: DataCoordinate, field: string, option: string): bigint {
  const record: Readonly<Record<string, unknown>> | undefined = dataId.hasRecords
    ? dataId.record("instrument")
    : undefined;
  const value = given ?? record?.[field];
  if ((typeof value === "number" || typeof value === "bigint") && value > 0) return BigInt(value);
  throw new InvalidArgumentError(
    `A packer for ${dataId} needs a positive ${option}, or an expanded data ID whose instrument has a ${field}.`,
  );
}

/** Packs a detector with a visit or an exposure into one integer, for instruments whose ids are dense. */
export class ObservationDimensionPacker extends DimensionPacker {
  /** The schema of the option `config`, to be used as a field of a task's own config. */
  static readonly ConfigClass = configSchema;
  readonly isExposure: boolean;
  readonly #observation: string;
  readonly #nDetectors: bigint;
  readonly #nObservations: bigint;

  /** The data ID names the instrument. It needs its records unless both bounds are given. */
  constructor(dataId: DataCoordinate, options: ObservationPackerOptions = {}) {
    checkOptions("ObservationDimensionPacker", options, {
      config: true,
      nDetectors: true,
      nObservations: true,
      isExposure: true,
    });
    const config = configSchema.parse(options.config ?? {});
    const nDetectors = options.nDetectors ?? config.n_detectors ?? undefined;
    const nObservations = options.nObservations ?? config.n_observations ?? undefined;
    const { isExposure } = options;
    if (isExposure === undefined && !dataId.has("visit") && !dataId.has("exposure")) {
      throw new InvalidArgumentError(`${dataId} has neither a visit nor an exposure, so say which with isExposure.`);
    }
    const observation = (isExposure ?? !dataId.has("visit")) ? "exposure" : "visit";
    super(dataId.subset(["instrument"]), dataId.dimensions.universe.conform(["instrument", observation, "detector"]));
    this.isExposure = observation === "exposure";
    this.#observation = observation;
    this.#nDetectors = bound(nDetectors, dataId, "detector_max", "nDetectors");
    this.#nObservations = bound(nObservations, dataId, `${observation}_max`, "nObservations");
  }

  get universe(): DimensionUniverse {
    return this.dimensions.universe;
  }

  get maxBits(): number {
    const greatest = this.#nObservations * this.#nDetectors - 1n;
    return greatest === 0n ? 0 : greatest.toString(2).length;
  }

  /** The packed value with `maxBits`. */
  packWithMaxBits(dataId: Parameters<DimensionPacker["pack"]>[0]): [packed: bigint, maxBits: number] {
    return [this.pack(dataId), this.maxBits];
  }

  unpack(packed: bigint | number): DataCoordinate {
    const value = within("packed id", packed, this.#nObservations * this.#nDetectors);
    const ids = { detector: value % this.#nDetectors, [this.#observation]: value / this.#nDetectors };
    return DataCoordinate.standardize({ ...this.fixed.mapping, ...ids }, { dimensions: this.dimensions });
  }

  protected packCoordinate(dataId: DataCoordinate): bigint {
    const detector = within("detector", dataId.get("detector")!, this.#nDetectors);
    return within(this.#observation, dataId.get(this.#observation)!, this.#nObservations) * this.#nDetectors + detector;
  }
}

function within(name: string, given: string | number | bigint, limit: bigint): bigint {
  const value = BigInt(given);
  if (value >= 0n && value < limit) return value;
  throw new InvalidArgumentError(`The ${name} ${value} is outside this packer's range of 0 to ${limit - 1n}.`);
}
