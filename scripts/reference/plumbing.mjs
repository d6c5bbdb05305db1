// Exports that exist for our own packages. They are kept like any other, but the API reference lists them apart.
const NAMES = `
  allComponents canConvert childrenOf clampTime COLLECTION_TYPES componentRef componentStorageClass configFormatter
  convertValue datastoreRecordsFromJson datastoreRecordsToJson decodeText didYouMean DimensionRecordStore findFormatter
  findStorageClass formatPythonFloat globMatcher isGlob messageOf nearestName parseLogRecords PathTemplate
  pixelizationOf recordDataId recordFromJson recordToJson storageClassNames storageFor stringifyLogRecords
  concatenate groupBy isPlainObject isProcessAlive openZip processBirth unpackedLimit withoutSecrets writeFileAtomically zipChunks

  aggregateSummaries applyConfigText attemptsInLog CAVEAT_LEGEND conciseCaveats describeCaveats describeConfig
  exceptionInfoOf EXECUTOR_LOGGER FINAL_PROVENANCE formatCampaignSummary formatDiagnosis formatLocation gatherProvenance
  getMockName getOriginalName IdsByDataId importModule isMockName limitTaskFolders QUANTUM_HASH_KEY QuantumHasher
  provenanceType RECORDED_PROVENANCE recordUsage registerBuiltinModules storeProvenance writeConfigText

  codeDigestOf configWithoutSecrets InputDigests isPlanRecorded STORED_PLAN SupersededOutputs
  importFixup provenanceSoFar

  cellScale checkSize colorBands coveredPixels DEEPEST_ORDER describeReduction findCoadds fittedName hipsBytes
  hipsTaskOf IMAGE_RUN LOWEST_ORDER MASTER_TYPES mosaicBytes offsetOf planCertification planMosaic planReduction
  quantumOrderOf RAW_RUN readMatches readOutcome readSkyImages SKYMAP_RUN STACKS whereVisits
`;

export const plumbing = new Set(NAMES.trim().split(/\s+/));
