import type { ConfigOptions } from "../config/butler-config.ts";
import type { ConfigData } from "../config/read-config.ts";
import type { DatasetTypeOverrides } from "../config/registry-settings.ts";
import type { DimensionConfig } from "../model/dimensions/config.ts";
import type { DataIdMapping } from "../model/dimensions/data-coordinate.ts";
import type { DimensionUniverse } from "../model/dimensions/universe.ts";
import type { StorageClass } from "../model/storage-classes/storage-class.ts";

export type SqliteEngine = "native" | "sqljs";

export interface RegistryOptions {
  /** By default `SKYBUTLER_SQLITE` decides, or else the native engine if it is installed. */
  readonly engine?: SqliteEngine;
  /** In PostgreSQL, the schema that holds the tables. */
  readonly namespace?: string;
  /** Called when another process keeps the database locked for more than two seconds; we wait up to five minutes. */
  readonly onBusy?: (message: string) => void;
  /** Other names and storage classes to show dataset types with, by their names in the database. */
  readonly datasetTypeOverrides?: DatasetTypeOverrides;
}

/** What a Butler assumes where a call does not say. */
export interface ButlerDefaults {
  /** Where to look for datasets, in order. Without it, in `run`. */
  readonly collections?: string | readonly string[] | undefined;
  /** Where `put` writes. It is created if need be. */
  readonly run?: string | undefined;
  /** Values of governor dimensions, such as `{ instrument: "HSC" }`. */
  readonly dataId?: DataIdMapping | undefined;
  /** Take a governor's value from `collections` when they hold just one. True unless given. */
  readonly inferDefaults?: boolean | undefined;
}

export interface OpenOptions extends ButlerDefaults, ConfigOptions, Pick<RegistryOptions, "engine" | "onBusy"> {
  /** False unless a `run` is given. */
  readonly writeable?: boolean | undefined;
  /** The token for a Butler server, in place of the one in the environment. If it is empty, none is sent. */
  readonly token?: string | undefined;
}

export interface CreateOptions extends ConfigOptions, Pick<RegistryOptions, "engine" | "onBusy"> {
  /** Settings for `butler.yaml`: a file, or its contents. */
  readonly config?: string | Readonly<ConfigData> | undefined;
  /** The dimensions, if not the default ones: a file, its contents, or a universe. */
  readonly dimensionConfig?: string | DimensionConfig | DimensionUniverse | undefined;
  /** Write the defaults into `butler.yaml` too, so that later changes to them do not affect the repository. */
  readonly standalone?: boolean | undefined;
  /** Let `config` say where the datastore and the SQLite file are. Otherwise both are in the root. */
  readonly override?: boolean | undefined;
  /** Where to write the configuration, if not in the root. */
  readonly outfile?: string | undefined;
  /** Classes to register in this process and declare in `butler.yaml`. */
  readonly storageClasses?: readonly StorageClass[] | undefined;
  /** Told of settings that were left out of `butler.yaml`, such as a password. By default the console is. */
  readonly onWarning?: ((message: string) => void) | undefined;
}
