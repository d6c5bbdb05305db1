import { type DataCoordinate, type DatasetRef, type Quantum, registerStorageClass } from "@skybutler/daf-butler";
import { didYouMean } from "@skybutler/daf-butler/internal";
import { ConfigError } from "../../model/errors/configs.ts";
import { NoWorkFound } from "../../model/errors/outcomes.ts";
import { MissingPrerequisiteError, TaskDefinitionError, tooManyDatasets } from "../../model/errors/tasks.ts";
import { TaskMetadataStorage } from "../../model/metadata-storage.ts";
import type { QuantaAdjuster } from "../../model/quanta-adjuster.ts";
import type { RefsByConnection } from "../../model/task-runtime.ts";
import type { Connection, ConnectionKind } from "./connection-types.ts";
import type { AnyDeclaration, FromConfig } from "./declaration.ts";
import { deferRef, type QuantizedConnection } from "./quantized.ts";
import type { TaskConfig } from "./task-config.ts";

const GROUPS = {
  initInputs: ["initInput"],
  inputs: ["input", "prerequisiteInput"],
  initOutputs: ["initOutput"],
  outputs: ["output"],
} as const;

/** The connections of a task under one config, with final dataset type names. */
export class PipelineTaskConnections {
  readonly dimensions: readonly string[];
  readonly allConnections: ReadonlyMap<string, Connection>;
  readonly inputs: ReadonlyMap<string, Connection>;
  readonly prerequisiteInputs: ReadonlyMap<string, Connection>;
  readonly outputs: ReadonlyMap<string, Connection>;
  readonly initInputs: ReadonlyMap<string, Connection>;
  readonly initOutputs: ReadonlyMap<string, Connection>;
  /** The value of each `connections.*` config field: templates, and names before templates are filled in. */
  readonly settings: ReadonlyMap<string, string>;
  readonly #values: never;

  constructor(
    readonly declaration: AnyDeclaration,
    readonly config: TaskConfig,
  ) {
    this.#values = config.values as never;
    this.dimensions = [...new Set(this.#evaluate(declaration.dimensions))];
    const declared = this.#declared();
    const templates = new Map(Object.entries(declaration.templates ?? {}));
    const known = [...declared.keys(), ...templates.keys()];
    for (const key of config.connections.keys()) {
      if (known.includes(key)) continue;
      const hint = didYouMean(key, known) || ` The task has: ${known.join(", ") || "none"}.`;
      throw new ConfigError(
        `There is no connection or template "${key}".${hint}`,
        config.locationOf(`connections.${key}`),
      );
    }
    for (const name of [...(declaration.spatialBounds ?? []), ...(declaration.temporalBounds ?? [])]) {
      if (declared.has(name)) continue;
      throw new TaskDefinitionError(
        `A task's bounds name "${name}", which is not a connection.${didYouMean(name, known)}`,
      );
    }
    const defaults = [...declared].flatMap(([key, connection]) =>
      connection ? [[key, connection.name] as const] : [],
    );
    this.settings = new Map([...defaults, ...templates, ...config.connections]);
    const all = new Map<string, Connection>();
    for (const [key, connection] of declared) {
      if (!connection) continue;
      all.set(key, { ...connection, name: this.#fill(key, templates) });
      if (connection.storageClassValue) registerStorageClass(connection.storageClassValue);
    }
    registerStorageClass(TaskMetadataStorage);
    const ofKind = (kind: ConnectionKind): Map<string, Connection> =>
      new Map([...all].filter(([, c]) => c.kind === kind));
    this.allConnections = all;
    this.inputs = ofKind("input");
    this.prerequisiteInputs = ofKind("prerequisiteInput");
    this.outputs = ofKind("output");
    this.initInputs = ofKind("initInput");
    this.initOutputs = ofKind("initOutput");
  }

  /** Whether the task has its own `adjustQuantum`. Without one, `checkCount` does all that `adjustQuantum` would. */
  get hasAdjustQuantum(): boolean {
    return this.declaration.adjustQuantum !== undefined;
  }

  get hasAdjustAllQuanta(): boolean {
    return this.declaration.adjustAllQuanta !== undefined;
  }

  getSpatialBoundsConnections(): string[] {
    return (this.declaration.spatialBounds ?? []).filter((name) => this.allConnections.has(name));
  }

  getTemporalBoundsConnections(): string[] {
    return (this.declaration.temporalBounds ?? []).filter((name) => this.allConnections.has(name));
  }

  /**
   * Checks how many datasets a quantum has for one connection.
   *
   * @throws ScalarError for too many; for too few, NoWorkFound (an input) or MissingPrerequisiteError.
   */
  checkCount(connectionName: string, count: number, label: string, dataId: () => DataCoordinate): void {
    const { kind, name, multiple, minimum } = this.allConnections.get(connectionName)!;
    const tooMany = count > 1 && !multiple;
    if (!tooMany && (count >= minimum || kind === "output")) return;
    const quantum = `${label} ${dataId()}`;
    if (tooMany) throw tooManyDatasets(quantum, connectionName, name, count);
    const found = `${quantum} has ${count || "no"} "${name}" dataset${count === 1 ? "" : "s"}`;
    const problem = `${found}, and its connection "${connectionName}" needs at least ${minimum}.`;
    if (kind === "input") throw new NoWorkFound(problem);
    throw new MissingPrerequisiteError(`${problem} Add a collection that holds it to the inputs.`);
  }

  /** Runs the task's `adjustQuantum`, then `checkCount` on every connection. It gives only those that were changed. */
  adjustQuantum(
    inputs: RefsByConnection,
    outputs: RefsByConnection,
    label: string,
    dataId: DataCoordinate,
  ): { inputs: RefsByConnection; outputs: RefsByConnection } {
    const lists = (names: Iterable<string>, refs: RefsByConnection): Record<string, readonly DatasetRef[]> =>
      Object.fromEntries([...names].map((name) => [name, refs.get(name) ?? []]));
    const before = {
      inputs: lists([...this.inputs.keys(), ...this.prerequisiteInputs.keys()], inputs),
      outputs: lists(this.outputs.keys(), outputs),
    };
    const changes = this.declaration.adjustQuantum?.({ ...before, dataId, label, config: this.#values });
    const after = {
      inputs: new Map<string, readonly DatasetRef[]>(),
      outputs: new Map<string, readonly DatasetRef[]>(),
    };
    for (const side of ["inputs", "outputs"] as const) {
      for (const [name, refs] of Object.entries(changes?.[side] ?? {})) {
        if (!refs) continue;
        const offered = new Set(before[side][name]?.map(({ id }) => id));
        if (!before[side][name] || refs.some(({ id }) => !offered.has(id))) {
          throw new TaskDefinitionError(
            `adjustQuantum of "${label}" added datasets to "${name}". It may only remove them.`,
          );
        }
        after[side].set(name, refs);
      }
      for (const [name, refs] of Object.entries(before[side])) {
        this.checkCount(name, (after[side].get(name) ?? refs).length, label, () => dataId);
      }
    }
    return after;
  }

  async adjustAllQuanta(adjuster: QuantaAdjuster): Promise<void> {
    await this.declaration.adjustAllQuanta?.(adjuster, this.#values);
  }

  /** Arranges a quantum's refs by connection, for `runQuantum`. Throws `ScalarError`. */
  buildDatasetRefs(quantum: Quantum): { inputRefs: QuantizedConnection; outputRefs: QuantizedConnection } {
    const arrange = (connections: [string, Connection][], byType: RefsByConnection): QuantizedConnection => {
      const entries = connections.flatMap(([key, { name, multiple, deferLoad, storageClass }]) => {
        const refs = (byType.get(name) ?? []).map((ref) => ref.withStorageClass(storageClass));
        const given = deferLoad ? refs.map(deferRef) : refs;
        if (!multiple && refs.length > 1) this.checkCount(key, refs.length, "The quantum", () => quantum.dataId!);
        return multiple || refs.length > 0 ? [[key, multiple ? given : given[0]] as const] : [];
      });
      return Object.fromEntries(entries);
    };
    return {
      inputRefs: arrange([...this.inputs, ...this.prerequisiteInputs], quantum.inputs),
      outputRefs: arrange([...this.outputs], quantum.outputs),
    };
  }

  #evaluate<T>(value: FromConfig<T, never>): T {
    return typeof value === "function" ? (value as (config: never) => T)(this.#values) : value;
  }

  #declared(): Map<string, Connection | undefined> {
    const declared = new Map<string, Connection | undefined>();
    for (const [group, kinds] of Object.entries(GROUPS)) {
      const made = this.#evaluate<object>(this.declaration[group as keyof typeof GROUPS] ?? {});
      for (const [key, connection] of Object.entries(made) as [string, Connection | undefined][]) {
        if (declared.has(key) || Object.hasOwn(this.declaration.templates ?? {}, key)) {
          throw new TaskDefinitionError(`The name "${key}" is used twice among a task's connections and templates.`);
        }
        if (connection && !(kinds as readonly string[]).includes(connection.kind)) {
          throw new TaskDefinitionError(`"${key}" is under ${group}, so make it with ${kinds.join("() or ")}().`);
        }
        declared.set(key, connection);
      }
    }
    return declared;
  }

  #fill(key: string, templates: ReadonlyMap<string, string>): string {
    return this.settings.get(key)!.replace(/\{(\w*)\}/g, (_, template: string) => {
      if (templates.has(template)) return this.settings.get(template)!;
      const problem = `The connection "${key}" uses {${template}}, which is not among the task's templates.`;
      throw new ConfigError(
        problem + didYouMean(template, templates.keys()),
        this.config.locationOf(`connections.${key}`),
      );
    });
  }
}
