// Every command loads this file, so the reader is imported on first use.

import {
  defineStorageClass,
  type Formatter,
  InvalidArgumentError,
  registerStorageClass,
  type StorageClass,
} from "@skybutler/daf-butler";
import { TaskMetadataStorage } from "../../model/metadata-storage.ts";
import type { ProvenanceQuantumGraph } from "./graph.ts";

/** The bytes of a provenance file, in pieces. */
export type ProvenanceBytes = readonly Uint8Array[];

/** It also serves the logs, metadata and configs that `ingestGraph` has folded into a run's provenance file. */
export const provenanceFormatter: Formatter = {
  name: "lsst.pipe.base.quantum_graph.formatter.ProvenanceFormatter",
  extension: ".qg",
  holdsManyClasses: true,
  readParameters: ["quanta", "datasets", "read_init_quanta", "import_mode"],
  write(value): ProvenanceBytes {
    if (Array.isArray(value) && value.every((chunk) => chunk instanceof Uint8Array)) return value;
    throw new InvalidArgumentError("A provenance graph cannot be put. Ingest its file instead.");
  },
  read: async (source, context) => (await import("./formatter.ts")).readWhole(source, context),
  readComponent: async (source, component, context) =>
    (await import("./formatter.ts")).readComponent(source, component, context),
};

/** The read parameters `quanta` and `datasets` list the ids to load, also for the components `logs` and `metadata`. */
export const ProvenanceStorage: StorageClass<ProvenanceQuantumGraph> =
  /* @__PURE__ */ defineStorageClass<ProvenanceQuantumGraph>({
    name: "ProvenanceQuantumGraph",
    pytype: "lsst.pipe.base.quantum_graph.ProvenanceQuantumGraph",
    formatter: provenanceFormatter,
    derivedComponents: { packages: "Packages", logs: "StructuredDataDict", metadata: "StructuredDataDict" },
    parameters: ["quanta", "datasets", "read_init_quanta", "import_mode"],
  });

/** Makes `butler.get` read task metadata and provenance. Configuring any task does this for the metadata. */
export function registerPipeBaseStorage(): void {
  registerStorageClass(TaskMetadataStorage, ProvenanceStorage);
}
