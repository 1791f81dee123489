site_name: recapture
site_description: Abundance, survival and movement from mark-recapture and removal data
theme:
  name: readthedocs
  highlightjs: false
extra_css: [manual.css]
strict: true
validation:
  anchors: warn
markdown_extensions:
  - pymdownx.superfences
  - pymdownx.highlight
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            docstring_style: numpy
            separate_signature: true
            heading_level: 3
nav:
  - Home: index.md
  - tutorial.md
  - which-method.md
  - Studies:
      - studies/removal.md
      - studies/survey.md
      - studies/two-sample.md
      - studies/stratified.md
      - studies/schnabel.md
      - studies/closed.md
      - studies/spatial.md
      - studies/jackson.md
      - studies/jolly-seber.md
      - studies/cjs.md
      - studies/popan.md
      - studies/pradel.md
      - studies/robust.md
      - studies/two-zone.md
      - studies/multistate.md
      - studies/known-fate.md
      - studies/recovery.md
  - Using it:
      - using/app.md
      - using/results.md
      - using/models.md
      - using/assumptions.md
      - using/planning.md
      - using/coming-from.md
      - using/upgrading.md
  - Reference:
      - reference/files.md
      - reference/formats.md
      - reference/intervals.md
      - reference/languages.md
      - reference/python.md
      - reference/speed.md
  - Developing:
      - developing/index.md
      - developing/families.md
      - developing/layouts.md
      - developing/messages.md
