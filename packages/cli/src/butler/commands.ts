import type { CommandTable } from "../framework/index.ts";

/** The commands of `butler`. Each is imported only when it is run or its help is asked for. */
export const butlerCommands: CommandTable = {
  "aggregate-graph": {
    summary: "Register the outputs of batch jobs, and gather their provenance.",
    load: () => import("./aggregate-graph.ts"),
  },
  associate: { summary: "Add datasets to a tagged collection.", load: () => import("./associate.ts") },
  browse: { summary: "Show a repository in a browser, or write it as a site.", load: () => import("./browse.ts") },
  "certify-calibrations": {
    summary: "Declare calibrations valid for a range of time.",
    load: () => import("./certify-calibrations.ts"),
  },
  check: { summary: "Compare the registry with the files.", load: () => import("./check.ts") },
  "collection-chain": {
    summary: "Define or edit a chain of collections.",
    load: () => import("./collection-chain.ts"),
  },
  "config-dump": { summary: "Print the configuration.", load: () => import("./config-dump.ts") },
  "config-validate": { summary: "Check the configuration.", load: () => import("./config-validate.ts") },
  create: { summary: "Make an empty repository.", load: () => import("./create.ts") },
  cutout: { summary: "Cut a place on the sky out of every image that covers it.", load: () => import("./cutout.ts") },
  export: { summary: "Write datasets and their records into a folder.", load: () => import("./export.ts") },
  "export-calibs": { summary: "Export certified calibrations.", load: () => import("./export-calibs.ts") },
  "export-coadds": {
    summary: "Join the patches of each band into one FITS file.",
    load: () => import("./export-coadds.ts"),
  },
  "export-hips": {
    summary: "Write HiPS folders from the tiles in a repository.",
    load: () => import("./export-hips.ts"),
  },
  import: { summary: "Take in an export.", load: () => import("./import.ts") },
  "ingest-files": { summary: "Take in the files that a table lists.", load: () => import("./ingest-files.ts") },
  "ingest-graph": {
    summary: "Fold the logs and metadata of a run into its provenance file.",
    load: () => import("./ingest-graph.ts"),
  },
  "ingest-images": {
    summary: "Take calibrated FITS images with a WCS into a repository.",
    load: () => import("./ingest-images.ts"),
  },
  "ingest-raws": { summary: "Take raw FITS frames into a repository.", load: () => import("./ingest-raws.ts") },
  "ingest-zip": { summary: "Take in a zip archive of datasets.", load: () => import("./ingest-zip.ts") },
  "provenance-report": {
    summary: "Say how a run went, in tables or as a web page.",
    load: () => import("./provenance-report.ts"),
  },
  "prune-datasets": { summary: "Untag, unstore or remove datasets.", load: () => import("./prune-datasets.ts") },
  "query-collections": { summary: "List collections.", load: () => import("./query-collections.ts") },
  "query-data-ids": { summary: "List data IDs.", load: () => import("./query-data-ids.ts") },
  "query-dataset-types": { summary: "List dataset types.", load: () => import("./query-dataset-types.ts") },
  "query-datasets": { summary: "List datasets.", load: () => import("./query-datasets.ts") },
  "query-dimension-records": {
    summary: "List the records of a dimension.",
    load: () => import("./query-dimension-records.ts"),
  },
  "register-dataset-type": { summary: "Register a dataset type.", load: () => import("./register-dataset-type.ts") },
  "register-instrument": {
    summary: "Add an instrument with its detectors and filters.",
    load: () => import("./register-instrument.ts"),
  },
  "register-skymap": {
    summary: "Define the tracts and patches that coadds are made on.",
    load: () => import("./register-skymap.ts"),
  },
  "remove-collections": {
    summary: "Remove collections other than runs.",
    load: () => import("./remove-collections.ts"),
  },
  "remove-dataset-type": { summary: "Remove unused dataset types.", load: () => import("./remove-dataset-type.ts") },
  "remove-runs": { summary: "Remove runs with their datasets.", load: () => import("./remove-runs.ts") },
  "retrieve-artifacts": {
    summary: "Copy the files of datasets out of a repository.",
    load: () => import("./retrieve-artifacts.ts"),
  },
  "retrieve-artifacts-for-quanta": {
    summary: "Copy out the files that some quanta read and wrote.",
    load: () => import("./retrieve-artifacts-for-quanta.ts"),
  },
  serve: { summary: "Serve repositories over HTTP, for reading.", load: () => import("./serve.ts") },
  trace: { summary: "Show what made a dataset, or what it went into.", load: () => import("./trace.ts") },
  "transfer-datasets": {
    summary: "Copy datasets to another repository.",
    load: () => import("./transfer-datasets.ts"),
  },
  "transfer-from-graph": {
    summary: "Register the outputs that batch jobs wrote.",
    load: () => import("./transfer-from-graph.ts"),
  },
  "transfer-graph-inputs": {
    summary: "Copy all that a graph reads into another repository.",
    load: () => import("./transfer-graph-inputs.ts"),
  },
  view: { summary: "Show exported HiPS in a browser, with Aladin Lite.", load: () => import("./view.ts") },
  "zip-from-graph": {
    summary: "Pack the outputs of a graph into a zip archive.",
    load: () => import("./zip-from-graph.ts"),
  },
};
