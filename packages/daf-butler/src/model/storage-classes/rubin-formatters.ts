/** Python Butler's default formatters: the class name, its extension, and the storage classes that it serves. */
export const rubinFormatters = (): [name: string, extension: string, storageClasses: string][] => [
  ["lsst.atmospec.formatters.SpectractorFitParametersFormatter", ".fits", "SpectractorFitParameters"],
  ["lsst.atmospec.formatters.SpectractorImageFormatter", ".fits", "SpectractorImage"],
  ["lsst.atmospec.formatters.SpectractorSpectrumFormatter", ".fits", "SpectractorSpectrum"],
  ["lsst.cell_coadds.CellCoaddFitsFormatter", ".fits", "MultipleCellCoadd"],
  ["lsst.daf.butler.formatters.astropyTable.AstropyTableFormatter", ".ecsv", "AstropyQTable AstropyTable"],
  [
    "lsst.daf.butler.formatters.json.JsonFormatter",
    ".json",
    "MetricMeasurementBundle RegionTimeInfo TaskMetadata Timespan VisitBackgroundModel VisitGeometry int",
  ],
  ["lsst.daf.butler.formatters.logs.ButlerLogRecordsFormatter", ".json", "ButlerLogRecords"],
  ["lsst.daf.butler.formatters.matplotlib.MatplotlibFormatter", ".png", "Plot"],
  ["lsst.daf.butler.formatters.packages.PackagesFormatter", ".yaml", "Packages"],
  [
    "lsst.daf.butler.formatters.parquet.ParquetFormatter",
    ".parq",
    "ArrowAstropy ArrowNumpy ArrowNumpyDict ArrowSchema ArrowTable DataFrame",
  ],
  ["lsst.daf.butler.formatters.pickle.PickleFormatter", ".pickle", "FocalPlaneBackground NumpyArray SkyMap"],
  [
    "lsst.daf.butler.formatters.yaml.YamlFormatter",
    ".yaml",
    "ExposureSummaryStats MetricValue PropertyList PropertySet StructuredDataDict",
  ],
  [
    "lsst.images.formatters.GenericFormatter",
    ".fits",
    "CellCoadd ColorImage DifferenceImage ExtendedPsfCandidates ExtendedPsfImage ImageV2 MaskV2 MaskedImageV2 " +
      "SkyProjection Transform VisitImage",
  ],
  ["lsst.meas.extensions.scarlet.io.ScarletModelFormatter", ".zip", "LsstScarletModelData ScarletModelData"],
  ["lsst.meas.photoz.base.model_formatter.ModelFormatter", ".pickle", "PZModel PhotozModel"],
  ["lsst.meas.photoz.base.qp_formatter.QPFormatter", ".hdf5", "QPEnsemble"],
  ["lsst.meas.transiNet.modelPackages.NNModelPackageFormatter", ".zip", "NNModelPackagePayload"],
  [
    "lsst.obs.base.formatters.fitsExposure.FitsExposureFormatter",
    ".fits",
    "DecoratedImageU Exposure ExposureF ExposureI",
  ],
  ["lsst.obs.base.formatters.fitsExposure.FitsImageFormatter", ".fits", "Image ImageF ImageU"],
  ["lsst.obs.base.formatters.fitsExposure.FitsMaskFormatter", ".fits", "Mask MaskX"],
  ["lsst.obs.base.formatters.fitsExposure.FitsMaskedImageFormatter", ".fits", "MaskedImageF"],
  [
    "lsst.obs.base.formatters.fitsGeneric.FitsGenericFormatter",
    ".fits",
    "ApCorr Background BrighterFatterKernel Camera Catalog CoaddInputs CrosstalkCalib Defects Detector " +
      "ExposureCatalog FiberSpectrum FilterLabel IsrCalib Linearizer MatchingKernel PeakCatalog PhotoCalib " +
      "PhotonTransferCurveDataset Polygon Psf QECurve SimpleCatalog SourceCatalog Stamps StampsBase " +
      "TablePersistable TransmissionCurve VisitInfo Wcs",
  ],
  ["lsst.pipe.base.formatters.pexConfig.PexConfigFormatter", ".py", "Config"],
  ["lsst.pipe.base.quantum_graph.formatter.ProvenanceFormatter", ".qg", "ProvenanceQuantumGraph"],
  ["lsst.pipe.tasks.healSparseMapping.HealSparseMapFormatter", ".hsp", "HealSparseMap"],
  ["lsst.pipe.tasks.objectMasks.RegionFileFormatter", ".reg", "ObjectMaskCatalog"],
  ["lsst.pipe.tasks.sspAuxiliaryFile.SSPAuxiliaryFileFormatter", ".bin", "SSPAuxiliaryFile"],
  [
    "lsst.ts.observatory.control.utils.extras.vignetting_storage.VignettingCorrectionFormatter",
    ".npz",
    "VignettingCorrection",
  ],
];
