/** One column of a dimension element, as a universe's configuration declares it. */
export interface FieldConfig {
  readonly name: string;
  readonly type: "int" | "string" | "float" | "bool" | "hash" | "uuid" | "datetime";
  readonly length?: number;
  readonly nbytes?: number;
  readonly doc?: string;
}

/** Older configurations name a Python storage class; only the view that it may describe matters to us. */
export interface StorageConfig {
  readonly cls?: string;
  readonly view_of?: string;
  readonly nested?: StorageConfig;
}

export interface ElementConfig {
  readonly doc?: string;
  /** The primary key, then any alternate keys. An element with none only relates other dimensions. */
  readonly keys?: readonly FieldConfig[];
  readonly requires?: readonly string[];
  readonly implies?: readonly string[];
  readonly metadata?: readonly FieldConfig[];
  readonly governor?: boolean;
  readonly always_join?: boolean;
  readonly populated_by?: string | null;
  readonly is_cached?: boolean;
  readonly implied_union_target?: string | null;
  readonly storage?: StorageConfig | null;
}

export interface SkyPixSystemConfig {
  readonly class: string;
  readonly min_level?: number;
  readonly max_level?: number | null;
}

/** A dimension universe as repositories and graph files store it. */
export interface DimensionConfig {
  readonly version: number;
  readonly namespace?: string;
  /** `common` names the pixelization that the overlap tables use; every other key is a system. */
  readonly skypix: { readonly common: string; readonly [system: string]: string | SkyPixSystemConfig };
  readonly elements: Readonly<Record<string, ElementConfig>>;
  /** Each family lists its elements from the finest to the coarsest. */
  readonly topology?: {
    readonly spatial?: Readonly<Record<string, readonly string[]>>;
    readonly temporal?: Readonly<Record<string, readonly string[]>>;
  };
}
