description: >-
  Makes a catalogue of each stack, measures its stars on every calibrated frame, ranks those that vary, and makes the
  light curve of one. Its input is the output of stack.yaml. Name the star with lightCurve:star or lightCurve:pixel.
tasks:
  catalogStars: "@skybutler/analysis-tools#catalogStars"
  listStars: "@skybutler/analysis-tools#listStars"
  measureStars: "@skybutler/analysis-tools#measureStars"
  rankVariables: "@skybutler/analysis-tools#rankVariables"
  lightCurve: "@skybutler/analysis-tools#lightCurve"
