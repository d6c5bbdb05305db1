import { existsSync, readFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import {
  type DataCoordinate,
  type DimensionPacker,
  type DimensionRecordInput,
  decodeText,
  InvalidArgumentError,
  type Registry,
} from "@skybutler/daf-butler";
import { checkOptions } from "@skybutler/daf-butler/internal";
import { TaskLoadError } from "../../model/errors/tasks.ts";
import { applyConfigText, type ConfigTextOptions } from "./apply-config-text.ts";
import { isPythonName } from "./config-text.ts";
import { loadClass } from "./load-class.ts";
import { builtinModules } from "./loading/builtin-modules.ts";
import { ObservationDimensionPacker } from "./observation-packer.ts";
import type { TaskConfig } from "./task-config.ts";

export interface InstrumentOptions {
  /** What its collection names start with. By default, its name. */
  readonly collectionPrefix?: string | undefined;
  /** The name that its class was loaded by, which `register` records. */
  readonly className?: string | undefined;
}

/** Dimension records by element. Their `instrument` field, or the `name` of the instrument's own, is filled in. */
export type InstrumentRecords = Readonly<Record<string, readonly DimensionRecordInput[]>>;

/** A camera: its dimension records, the names of its collections, and its overrides of task configs. */
export abstract class Instrument {
  /** Folders of config files, each named after a task: `<defaultName>.py`. Later folders win. */
  readonly configPaths: readonly (string | URL)[] = [];
  /** Config fields to set for a task, by its default name. They apply after the files. */
  readonly configOverrides: Readonly<Record<string, Readonly<Record<string, unknown>>>> = {};
  readonly #options: InstrumentOptions;

  constructor(options: InstrumentOptions = {}) {
    this.#options = options;
  }

  /** The instrument behind a class name, written as for a task or, given a registry, behind a registered name. */
  static async fromString(
    name: string,
    options: Pick<InstrumentOptions, "collectionPrefix"> & {
      registry?: Registry | undefined;
      folder?: string | undefined;
    } = {},
  ): Promise<Instrument> {
    checkOptions("Instrument.fromString", options, { collectionPrefix: true, registry: true, folder: true });
    const { registry, folder = ".", collectionPrefix } = options;
    if (registry && !/[.#]/.test(name)) return Instrument.fromName(name, registry, { collectionPrefix });
    const accept = (value: object): boolean =>
      "makeCollectionTimestamp" in value && (value as typeof Instrument).prototype.getName !== undefined;
    const loaded = await loadClass<new (options: InstrumentOptions) => Instrument>(name, "instrument", accept, {
      folder,
    });
    return new loaded.taskClass({ collectionPrefix, className: name });
  }

  /** The instrument of a record. A repository cannot name code to run, so its class must be built in or have an alias. */
  static async fromName(name: string, registry: Registry, options: InstrumentOptions = {}): Promise<Instrument> {
    checkOptions("Instrument.fromName", options, { collectionPrefix: true, className: true });
    const { collectionPrefix } = options;
    const [record] = await registry.fetchDimensionRecords("instrument", [{ instrument: name }]);
    if (!record) throw new TaskLoadError(`The repository has no instrument "${name}". Name its class to register it.`);
    const className = String(record.class_name ?? "");
    if (isPythonName(className) || builtinModules().has(className.split("#")[0]!))
      return Instrument.fromString(className, { collectionPrefix });
    const problem = className ? `its class ${className} is neither built in nor an alias` : "it records no class";
    throw new TaskLoadError(
      `The instrument "${name}" cannot be loaded by name, since ${problem}. Name the class itself.`,
    );
  }

  /** A time as collection names hold it: `20250301T120000Z`. Text without a zone is UTC. */
  static formatCollectionTimestamp(time: Date | string): string {
    const iso =
      typeof time === "string"
        ? time.replace(/^(\d{4})(\d\d)(\d\d)T(\d\d)(\d\d)(\d\d)/, "$1-$2-$3T$4:$5:$6")
        : time.toISOString();
    const date = new Date(/[T ][\d:.]+$/.test(iso) ? `${iso}Z` : iso);
    if (Number.isNaN(date.getTime()))
      throw new InvalidArgumentError(`"${time}" is not a time such as 2025-03-01T12:00:00.`);
    return date.toISOString().replace(/[-:]|\.\d+/g, "");
  }

  static makeCollectionTimestamp(): string {
    return Instrument.formatCollectionTimestamp(new Date());
  }

  static makeRefCatCollectionName(...labels: string[]): string {
    return ["refcats", ...labels].join("/");
  }

  /** The value of the `instrument` dimension. */
  abstract getName(): string;

  /** What `register` inserts: typically `instrument` (its bounds), `detector` and `physical_filter`. */
  abstract records(): InstrumentRecords;

  /** Inserts the records that are missing, all or none. One that differs is refused, unless `update` is set. */
  async register(registry: Registry, options: { update?: boolean } = {}): Promise<void> {
    checkOptions("register", options, { update: true });
    const { update = false } = options;
    const [name, given] = [this.getName(), this.records()];
    for (const element of Object.keys(given)) registry.universe.element(element);
    const own = { class_name: this.#options.className ?? null, ...given.instrument?.[0], name };
    await registry.transaction(async () => {
      await registry.syncDimensionData("instrument", own, { update });
      for (const element of registry.universe.elements) {
        const owner = element.required.includes("instrument") ? { instrument: name } : {};
        for (const record of element.name === "instrument" ? [] : (given[element.name] ?? [])) {
          await registry.syncDimensionData(element.name, { ...owner, ...record }, { update });
        }
      }
    });
  }

  /** Applies this instrument's settings for the task with that default name. */
  async applyConfigOverrides(name: string, config: TaskConfig, options: ConfigTextOptions = {}): Promise<void> {
    checkOptions("applyConfigOverrides", options, { file: true, folder: true, textFolder: true, parameters: true });
    for (const root of this.configPaths) {
      const file = resolve(typeof root === "string" ? root : fileURLToPath(root), `${name}.py`);
      if (existsSync(file))
        await applyConfigText(config, decodeText(readFileSync(file), file), {
          ...options,
          file,
          textFolder: dirname(file),
        });
    }
    const location = { file: `instrument ${this.getName()}` };
    for (const [field, value] of Object.entries(this.configOverrides[name] ?? {}))
      config.set(field, value, { location });
  }

  /** A packer of this instrument's observations and detectors. Override it where ids are not dense. */
  makeDimensionPacker(dataId: DataCoordinate, options: { isExposure?: boolean } = {}): DimensionPacker {
    return new ObservationDimensionPacker(dataId, options);
  }

  makeCollectionName(...labels: string[]): string {
    return [this.#options.collectionPrefix ?? this.getName(), ...labels].join("/");
  }

  makeDefaultRawIngestRunName(): string {
    return this.makeCollectionName("raw", "all");
  }

  makeCalibrationCollectionName(...labels: string[]): string {
    return this.makeCollectionName("calib", ...labels);
  }

  makeUnboundedCalibrationRunName(...labels: string[]): string {
    return this.makeCalibrationCollectionName(...labels, "unbounded");
  }

  makeCuratedCalibrationRunName(date: Date | string, ...labels: string[]): string {
    return this.makeCalibrationCollectionName(...labels, "curated", Instrument.formatCollectionTimestamp(date));
  }

  makeUmbrellaCollectionName(): string {
    return this.makeCollectionName("defaults");
  }
}
