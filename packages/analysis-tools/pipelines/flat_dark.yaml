description: >-
  The master of one night's dark flats and other short darks. It uses a certified bias if the inputs hold one.
tasks:
  masterFlatDark:
    class: "@skybutler/analysis-tools#masterDark"
    config:
      forFlats: true
