description: >-
  The master dark of one night. It uses a certified bias if the inputs hold one.
tasks:
  masterDarkParts:
    class: "@skybutler/analysis-tools#masterDarkParts"
  masterDark:
    class: "@skybutler/analysis-tools#masterDark"
