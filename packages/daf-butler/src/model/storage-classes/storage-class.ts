import { checkOptions } from "../../support/options.ts";
import type { Formatter } from "./formatter.ts";

/** Options that narrow a read, such as `columns` or `bbox`. Each storage class names those it takes. */
export type ReadParameters = Readonly<Record<string, unknown>>;

/** What `defineStorageClass` takes. Only the name is required. */
export interface StorageClassDefinition<T> {
  readonly name: string;
  /** The Python type behind the name. Classes with the same one are compatible. */
  readonly pytype?: string | undefined;
  /** The name of a more general class: a value of this class is also a value of that one. */
  readonly inheritsFrom?: string | undefined;
  /** How values are written, unless the repository's configuration says otherwise. */
  readonly formatter?: Formatter<T> | Formatter | undefined;
  /** The parts that make up a value, each with the name of its storage class. */
  readonly components?: Readonly<Record<string, string>>;
  /** Parts that are computed from a value, such as a row count. */
  readonly derivedComponents?: Readonly<Record<string, string>>;
  /** The names of the read parameters. */
  readonly parameters?: readonly string[];
  /** For the name of another storage class, how its values become values of this one. */
  readonly converters?: Readonly<Record<string, (value: never) => T>>;
  /** Whether a value is of this class. `put` refuses one that is not. */
  is?(value: unknown): boolean;
  /** Takes a component out of a value. By default a component is the property of that name. */
  getComponent?(value: T, component: string): unknown;
  /** Rebuilds a value that was stored as one file per component. By default the parts become properties. */
  assemble?(components: Readonly<Record<string, unknown>>): T;
  /** Applies the read parameters that the formatter did not. */
  applyParameters?(value: T, parameters: ReadParameters): T;
  /** Turns a value into plain data for the JSON and YAML formatters. */
  toData?(value: T): unknown;
  /** The reverse of `toData`; the place to validate what a file holds. */
  fromData?(data: unknown): T;
}

/** A kind of value that datasets hold. It carries the TypeScript type `T`, which `get` and tasks infer from it. */
export interface StorageClass<T = unknown> extends StorageClassDefinition<T> {
  readonly components: Readonly<Record<string, string>>;
  readonly derivedComponents: Readonly<Record<string, string>>;
  readonly parameters: readonly string[];
  readonly converters: Readonly<Record<string, (value: never) => T>>;
}

/** The type of the values of a storage class. */
export type ValueOf<S> = S extends StorageClass<infer T> ? T : unknown;

/**
 * Describes a storage class. This has no side effect: `registerStorageClass` makes the name known.
 *
 * @example
 * const Stars = defineStorageClass<Star[]>({ name: "Stars", pytype: "list", formatter: jsonFormatter });
 */
export function defineStorageClass<T>(definition: StorageClassDefinition<T>): StorageClass<T> {
  checkOptions("defineStorageClass", definition, {
    name: true,
    pytype: true,
    inheritsFrom: true,
    formatter: true,
    components: true,
    derivedComponents: true,
    parameters: true,
    converters: true,
    is: true,
    getComponent: true,
    assemble: true,
    applyParameters: true,
    toData: true,
    fromData: true,
  });
  return { components: {}, derivedComponents: {}, parameters: [], converters: {}, ...definition };
}
