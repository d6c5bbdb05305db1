description: >-
  The master of one night's dark flats and other short darks. It uses a certified bias if the inputs hold one.
tasks:
  masterFlatDarkParts:
    class: "@skybutler/analysis-tools#masterDarkParts"
    config:
      forFlats: true
  masterFlatDark:
    class: "@skybutler/analysis-tools#masterDark"
    config:
      forFlats: true
