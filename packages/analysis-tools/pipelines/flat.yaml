description: >-
  One night's master flat for each filter. It uses the certified bias and darks that the inputs hold.
tasks:
  masterFlatParts:
    class: "@skybutler/analysis-tools#masterFlatParts"
  masterFlat:
    class: "@skybutler/analysis-tools#masterFlat"
