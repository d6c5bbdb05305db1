import type { DataCoordinate, DatasetRef } from "@skybutler/daf-butler";
import type { QuantaAdjuster } from "../../model/quanta-adjuster.ts";
import type { Connection, ConnectionKind } from "./connection-types.ts";

/** Connections by name. An `undefined` entry is a connection that the config has switched off. */
export type ConnectionSet<Kind extends ConnectionKind> = Readonly<Record<string, Connection<Kind> | undefined>>;
export type InputSet = ConnectionSet<"input" | "prerequisiteInput">;
export type OutputSet = ConnectionSet<"output">;

/** A value, or a function that makes it from the config. */
export type FromConfig<T, Config> = T | ((config: Config) => T);

/** A list of refs for each connection, whether or not it is `multiple`. */
export type RefLists<Set> = {
  readonly [K in keyof Set]: undefined extends Set[K] ? readonly DatasetRef[] | undefined : readonly DatasetRef[];
};

/** Any name while the set looks empty, as one made from the config does in the compiler's first pass. */
type NameIn<Set> = [keyof Set] extends [never] ? string : keyof Set & string;

/** What a task reads and writes, and how it shapes its quanta. */
export interface ConnectionsDeclaration<
  Config = unknown,
  Inputs = InputSet,
  Outputs = OutputSet,
  InitInputs = ConnectionSet<"initInput">,
  InitOutputs = ConnectionSet<"initOutput">,
> {
  /** The dimensions of one quantum. */
  readonly dimensions: FromConfig<readonly string[], Config>;
  /** Defaults for the `{templates}` in dataset type names. Users set them as `connections.<template>`. */
  readonly templates?: Readonly<Record<string, string>>;
  /** Both regular and prerequisite inputs. */
  readonly inputs?: FromConfig<Inputs, Config>;
  readonly outputs?: FromConfig<Outputs, Config>;
  readonly initInputs?: FromConfig<InitInputs, Config>;
  readonly initOutputs?: FromConfig<InitOutputs, Config>;
  /** Connections whose regions widen a quantum's own in the search for prerequisites by sky pixel. */
  readonly spatialBounds?: readonly NoInfer<NameIn<Inputs> | NameIn<Outputs>>[];
  /** Connections whose timespans widen a quantum's own in the search for calibrations. */
  readonly temporalBounds?: readonly NoInfer<NameIn<Inputs> | NameIn<Outputs>>[];
  /**
   * Drops or reorders the datasets of one quantum, when it is planned and again before it runs. It returns only the
   * connections that it changes, or throws `NoWorkFound` to drop the quantum.
   */
  adjustQuantum?(quantum: {
    readonly inputs: RefLists<Inputs>;
    readonly outputs: RefLists<Outputs>;
    readonly dataId: DataCoordinate;
    readonly label: string;
    readonly config: Config;
  }): NoInfer<{ inputs?: Partial<RefLists<Inputs>>; outputs?: Partial<RefLists<Outputs>> }> | undefined;
  /** Reshapes all the quanta of the task at once, before `adjustQuantum`. */
  adjustAllQuanta?(adjuster: QuantaAdjuster, config: Config): void | Promise<void>;
}

/** A declaration for any config, as the static `connections` of a task class. */
export type AnyDeclaration = ConnectionsDeclaration<never>;
