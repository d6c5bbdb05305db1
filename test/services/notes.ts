import { Butler, DatasetRef, DatasetType } from "../../packages/daf-butler/dist/index.js";

/** A new repository with the dataset type `note`, of which there is one for each of these instruments. */
export async function notesRepository(root: string, config: object, instruments: readonly string[]) {
  const butler = await Butler.create(root, { config, override: true });
  await butler.registry.insertDimensionData(
    "instrument",
    instruments.map((name) => ({ name })),
  );
  const dimensions = butler.dimensions.conform(["instrument"]);
  const datasetType = new DatasetType({ name: "note", dimensions, storageClass: "StructuredDataDict" });
  await butler.registerDatasetType(datasetType);
  const noteRef = (instrument: string, run = "notes") => new DatasetRef({ datasetType, dataId: { instrument }, run });
  return { butler, noteRef };
}
