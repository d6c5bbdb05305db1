// What Python Butler assumes where butler.yaml is silent. Both programs must agree, or files would land elsewhere.
import { datastoreKind, membersOf } from "./datastore-settings.ts";
import { type ConfigData, mergeConfigs } from "./read-config.ts";

const PYTHON = "lsst.daf.butler";

const DEFAULT_TEMPLATE = [
  "{run:/}/{datasetType}.{component:?}/{tract:?}/{patch:?}/{day_obs|visit.day_obs|exposure.day_obs:?}/{band:?}/",
  "{subfilter:?}/{physical_filter:?}/{visit:?}/{exposure.obs_id|group:?}/",
  "{datasetType}_{component:?}_{instrument:?}_{tract:?}_{patch:?}_{band:?}_{physical_filter:?}_{visit:?}_",
  "{exposure.obs_id|group:?}_{detector.full_name:?}_{skymap:?}_{skypix:?}_{ssp_hypothesis_table:?}_",
  "{ssp_hypothesis_bundle:?}_{ssp_balanced_index:?}_{run}",
];
const RAW_TEMPLATE = [
  "{run:/}/{datasetType}.{component:?}/{day_obs|exposure.day_obs}/{exposure.obs_id}/",
  "{datasetType}_{component:?}_{instrument:?}_{physical_filter}_{exposure.obs_id}_{detector.full_name}_{run}",
];

export const defaultRegistry = (): ConfigData => ({
  db: "sqlite:///<butlerRoot>/gen3.sqlite3",
  engines: {
    sqlite: `${PYTHON}.registry.databases.sqlite.SqliteDatabase`,
    postgresql: `${PYTHON}.registry.databases.postgresql.PostgresqlDatabase`,
  },
  managers: {
    attributes: `${PYTHON}.registry.attributes.DefaultButlerAttributeManager`,
    opaque: `${PYTHON}.registry.opaque.ByNameOpaqueTableStorageManager`,
    dimensions: `${PYTHON}.registry.dimensions.static.StaticDimensionRecordStorageManager`,
    collections: `${PYTHON}.registry.collections.synthIntKey.SynthIntKeyCollectionManager`,
    datasets: `${PYTHON}.registry.datasets.byDimensions.ByDimensionsDatasetRecordStorageManagerUUID`,
    datastores: `${PYTHON}.registry.bridge.monolithic.MonolithicDatastoreRegistryBridgeManager`,
  },
});

const defaultFileDatastore = (): ConfigData => ({
  cls: `${PYTHON}.datastores.fileDatastore.FileDatastore`,
  root: "<butlerRoot>/datastore",
  records: { table: "file_datastore_records" },
  create: true,
  templates: { default: DEFAULT_TEMPLATE.join(""), "physical_filter+detector+exposure": RAW_TEMPLATE.join("") },
  formatters: {},
  composites: { default: false, disassembled: {} },
});

/** A datastore's configuration over its defaults. `siteDefaults` are those of the search path, by kind of datastore. */
export function datastoreWithDefaults(given: unknown, siteDefaults: Readonly<Record<string, ConfigData>>): ConfigData {
  const kind = datastoreKind(given);
  const config = mergeConfigs(kind === "FileDatastore" ? defaultFileDatastore() : {}, siteDefaults[kind], given);
  if (kind !== "ChainedDatastore") return config;
  const datastores = membersOf(config).map((member) => ({ datastore: datastoreWithDefaults(member, siteDefaults) }));
  return { ...config, datastores };
}
