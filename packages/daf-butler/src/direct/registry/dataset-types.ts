import { DatasetTypeError, MissingDatasetTypeError, OrphanedRecordError } from "../../api/errors.ts";
import type { DatasetTypeOverrides } from "../../config/registry-settings.ts";
import { DatasetType, registeredName } from "../../model/datasets/dataset-type.ts";
import type { DimensionGroup } from "../../model/dimensions/group.ts";
import type { DimensionUniverse } from "../../model/dimensions/universe.ts";
import { ConflictingDefinitionError } from "../../support/errors.ts";
import { globMatcher, isGlob } from "../../support/globs.ts";
import { groupBy } from "../../support/lists.ts";
import { didYouMean } from "../../support/suggest.ts";
import type { Database } from "../sql/database.ts";
import { violates } from "../sql/errors.ts";
import { raw, sql } from "../sql/fragment.ts";
import { insertMany } from "../sql/insert.ts";
import { createTable, hasTable } from "../sql/tables.ts";
import { OverriddenTypes } from "./dataset-type-overrides.ts";

export interface DatasetTypeRecord {
  readonly id: number;
  readonly datasetType: DatasetType;
  readonly tagsTable: string;
  readonly calibsTable: string | undefined;
}

type TypeRow = [id: number, name: string, storageClass: string, group: number, tags: string, calibs: string | null];

/** The registered dataset types. They are cached, and read again if a name is not among them and may be new. */
export class DatasetTypes {
  #byName = new Map<string, DatasetTypeRecord>();
  #groups = new Map<number, DimensionGroup>();
  readonly #overridden: OverriddenTypes;

  constructor(
    private readonly db: Database,
    private readonly universe: DimensionUniverse,
    overrides: DatasetTypeOverrides,
  ) {
    this.#overridden = new OverriddenTypes(overrides);
  }

  /** Every type, as the database has them now. */
  async all(): Promise<DatasetTypeRecord[]> {
    // Types first: a type that another process adds between the two queries is then merely missed.
    const types = await this.db.query<TypeRow>(sql`
      SELECT id, name, storage_class, dimensions_key, tag_association_table, calibration_association_table
      FROM dataset_type ORDER BY id`);
    const members = await this.db.query<[number, string]>(
      sql`SELECT dimension_graph_id, dimension_name FROM dimension_graph_definition`,
    );
    this.#groups = new Map([[0, this.universe.empty]]);
    for (const [key, rows] of groupBy(members, ([group]) => group)) {
      this.#groups.set(key, this.universe.conform(rows.map(([, name]) => name)));
    }
    const records = types.map(([id, storedName, storedClass, group, tagsTable, calibs]) => {
      const name = this.#overridden.shownName(storedName);
      const storageClass = this.#overridden.shownStorageClass(storedName, storedClass);
      const dimensions = this.#groups.get(group) ?? this.universe.empty;
      const datasetType = new DatasetType({ name, dimensions, storageClass, isCalibration: calibs !== null });
      return { id, datasetType, tagsTable, calibsTable: calibs ?? undefined };
    });
    this.#byName = new Map(records.map((record) => [record.datasetType.name, record]));
    this.db.transactions.onRollback(() => this.#byName.clear());
    return records;
  }

  async find(name: string): Promise<DatasetTypeRecord | undefined> {
    if (!this.#byName.has(name)) await this.db.cache.get("dataset types", () => this.all());
    return this.#byName.get(name);
  }

  /** The records of the types with these ids in the database. */
  async withIds(ids: readonly number[]): Promise<DatasetTypeRecord[]> {
    const wanted = new Set(ids);
    const isWanted = ({ id }: DatasetTypeRecord): boolean => wanted.has(id);
    const cached = [...this.#byName.values()].filter(isWanted);
    return cached.length === wanted.size ? cached : (await this.all()).filter(isWanted);
  }

  /** The record of a type, or of the whole if it is a component. A definition must agree with it, storage class apart. */
  async get(type: string | DatasetType): Promise<DatasetTypeRecord> {
    const name = registeredName(type);
    const record = await this.find(name);
    if (!record) {
      throw new MissingDatasetTypeError(
        name,
        this.#overridden.explainMissing(name) ?? didYouMean(name, this.#byName.keys()),
      );
    }
    if (typeof type !== "string" && !type.dimensions.equals(record.datasetType.dimensions)) {
      throw new DatasetTypeError(
        `The dataset type ${type} differs from the registered ${record.datasetType}. Use those dimensions, or another name.`,
      );
    }
    return record;
  }

  /** Plain names that are not registered are added to `missing`, if given, and otherwise ignored. */
  async query(expressions: readonly string[], missing?: string[]): Promise<DatasetType[]> {
    const all = await this.all();
    const found = expressions.flatMap((expression) => {
      if (expression.includes(".") && !isGlob(expression)) {
        throw new DatasetTypeError(
          `"${expression}" names a component. Ask for "${DatasetType.splitName(expression)[0]}", which the registry knows.`,
        );
      }
      const matches = globMatcher(expression);
      const matched = all.filter(({ datasetType }) => matches(datasetType.name));
      if (matched.length === 0 && !isGlob(expression)) missing?.push(expression);
      return matched;
    });
    return [...new Set(found)].map(({ datasetType }) => datasetType);
  }

  /** Resolves to whether the type is new. */
  async register(type: DatasetType): Promise<boolean> {
    if (type.isComponent)
      throw new DatasetTypeError(`"${type.name}" is a component. Register "${type.composite.name}" instead.`);
    const exists = async (): Promise<boolean> => {
      const existing = (await this.find(type.name))?.datasetType;
      if (existing && !existing.equals(type)) {
        throw new ConflictingDefinitionError(
          `Cannot register ${type}: it is already registered as ${existing}. Use that definition, or another name.`,
        );
      }
      return existing !== undefined;
    };
    if (await exists()) return false;
    const storedName = this.#overridden.nameToRegister(type.name);
    const { calibsTable, tagsTable } = await import("./schema.ts");
    const dimensions = this.universe.conform(type.dimensions);
    return this.db.transaction(async () => {
      if (await exists()) return false;
      const key = await this.#saveGroup(dimensions);
      const suffix = key.toString().padStart(8, "0");
      const tags = tagsTable(`dataset_tags_${suffix}`, dimensions);
      const calibs = type.isCalibration ? calibsTable(`dataset_calibs_${suffix}`, dimensions) : undefined;
      for (const table of calibs ? [tags, calibs] : [tags]) {
        if (!(await hasTable(this.db, table.name))) await createTable(this.db, table);
      }
      await insertMany(
        this.db,
        "dataset_type",
        ["name", "storage_class", "dimensions_key", "tag_association_table", "calibration_association_table"],
        [[storedName, type.storageClass, key, tags.name, calibs?.name ?? null]],
        { numbered: "id" },
      );
      const [id] = await this.db.column<number>(sql`SELECT id FROM dataset_type WHERE name = ${storedName}`);
      const { name, storageClass, isCalibration } = type;
      const datasetType = new DatasetType({ name, dimensions, storageClass, isCalibration });
      this.#byName.set(name, { id: id!, datasetType, tagsTable: tags.name, calibsTable: calibs?.name });
      this.#groups.set(key, dimensions);
      this.db.transactions.onRollback(() => this.#byName.clear());

      return true;
    });
  }

  async #saveGroup(dimensions: DimensionGroup): Promise<number> {
    for (const [key, group] of this.#groups) if (group === dimensions) return key;
    const id = raw(this.db.dialect.nextId("dimension_graph_key", "id"));
    const key = (
      await this.db.column<number>(sql`INSERT INTO dimension_graph_key (id) VALUES (${id}) RETURNING id`)
    )[0]!;
    const rows = dimensions.required.map((name) => [key, name]);
    await insertMany(this.db, "dimension_graph_definition", ["dimension_graph_id", "dimension_name"], rows);
    return key;
  }

  async remove(expressions: readonly string[]): Promise<void> {
    await this.db.transaction(async () => {
      for (const { name } of await this.query(expressions)) {
        const { id } = await this.get(name);
        await this.db.execute(sql`DELETE FROM dataset_type WHERE id = ${id}`).catch((cause) => {
          if (!violates(cause, "FOREIGN KEY")) throw cause;
          throw new OrphanedRecordError(
            `Cannot remove the dataset type "${name}" while it has datasets. Remove them with "butler prune-datasets" or "butler remove-runs".`,
            { cause },
          );
        });
        this.#byName.delete(name);
        this.db.cache.forget();
      }
    });
  }
}
