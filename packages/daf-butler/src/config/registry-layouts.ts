export const REGISTRY_PACKAGE = "lsst.daf.butler.registry";

/** A registry names the Python class that laid out each part of it, and that layout's version. We write the first. */
export const LAYOUTS: Readonly<Record<string, readonly [className: string, ...versions: string[]]>> = {
  attributes: ["attributes.DefaultButlerAttributeManager", "1.0.1"],
  dimensions: ["dimensions.static.StaticDimensionRecordStorageManager", "6.0.2"],
  collections: ["collections.synthIntKey.SynthIntKeyCollectionManager", "2.0.0"],
  datasets: ["datasets.byDimensions._manager.ByDimensionsDatasetRecordStorageManagerUUID", "2.0.0", "1.0.0"],
  opaque: ["opaque.ByNameOpaqueTableStorageManager", "0.2.0"],
  datastores: ["bridge.monolithic.MonolithicDatastoreRegistryBridgeManager", "0.2.1"],
};

/** The same for the one part that a registry need not have. */
export const OBSCORE_LAYOUT = {
  className: `${REGISTRY_PACKAGE}.obscore._manager.ObsCoreLiveTableManager`,
  version: "0.0.1",
} as const;

/** The Python class and the version that we lay out one part of a new registry as, if we know that part. */
export function layoutOf(part: string): { readonly className: string; readonly version: string } | undefined {
  if (!Object.hasOwn(LAYOUTS, part)) return undefined;
  const [className, version] = LAYOUTS[part]!;
  return { className: `${REGISTRY_PACKAGE}.${className}`, version: version! };
}
