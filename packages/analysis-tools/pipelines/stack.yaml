description: >-
  Calibrates science frames with the certified masters that the inputs hold, aligns them by their stars, and makes a
  stack and a picture for each target, filter and detector, and a colour picture of each target that has several filters.
tasks:
  calibrate: "@skybutler/analysis-tools#calibrate"
  detectStars: "@skybutler/analysis-tools#detectStars"
  matchParts: "@skybutler/analysis-tools#matchParts"
  matchStars: "@skybutler/analysis-tools#matchStars"
  chooseGrid: "@skybutler/analysis-tools#chooseGrid"
  align: "@skybutler/analysis-tools#align"
  stackParts: "@skybutler/analysis-tools#stackParts"
  stack: "@skybutler/analysis-tools#stack"
  preview: "@skybutler/analysis-tools#preview"
  colorPreview: "@skybutler/analysis-tools#colorPreview"
