description: Resamples coadds into the deepest tiles of a HiPS. Plan it with "pipetask hips-graph".
tasks:
  hips: "@skybutler/analysis-tools#HighResolutionHipsTask"
