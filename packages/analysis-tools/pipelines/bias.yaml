description: >-
  The master bias of one night. Select the night with day_obs, and give each night an output run of its own.
tasks:
  masterBiasParts:
    class: "@skybutler/analysis-tools#masterBiasParts"
  masterBias:
    class: "@skybutler/analysis-tools#masterBias"
