description: >-
  Warps calibrated images onto the patches of a skymap, brings them to one flux scale and one background, and averages
  them without their outliers into a coadd for each patch and band.
tasks:
  warp: "@skybutler/analysis-tools#warp"
  measureOverlaps: "@skybutler/analysis-tools#measureOverlaps"
  matchBackgrounds: "@skybutler/analysis-tools#matchBackgrounds"
  assembleCoadd: "@skybutler/analysis-tools#assembleCoadd"
